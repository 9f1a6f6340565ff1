# The publisher also serves rovers. Set IONOGRID_NTRIP_LOGINS in .env, then:
#   docker compose -f docker-compose.yml -f compose/ntrip-caster.yml up -d
services:
  publisher:
    environment:
      IONOGRID_NTRIP_PORT: '2101'
      IONOGRID_NTRIP_LOGINS: ${IONOGRID_NTRIP_LOGINS:-}
    # Rovers come from other machines. To scale the publisher, give a range of ports.
    ports: ['${NTRIP_PORT:-2101}:2101']
