/** What `ionogrid init` writes. */
export const SAMPLE_CONFIG = `# ionogrid's configuration. Relative paths start at this file's folder.

regions:
  korea:                      # any name; add more regions beside it
    south: 32                 # degrees; south and west are negative
    north: 40
    west: 122
    east: 132
    step: 1                   # a multiple of 0.1
    profiles:
      realtime:
        cadence: 5            # minutes, down to 1
      final:                  # follows when a day is complete
        cadence: 15
        # systems: [GPS, Galileo]
    # exclude: [ABCD]         # stations to leave out
    out: maps/korea           # IONEX files and pictures; without it, maps are only in the database
    # pictures: false
    # ionexLayout: igs        # north to south, -180 to 180; the default suits RTKLIB
    # layered: false          # no layered model: slant delays then come from the map
    # thresholds:             # from which a map's level is minor, moderate and severe
    #   vtec: [100, 125, 175]

# Stations need no entry. One here gives a name, or overrides the position in the data.
stations:
  # DAEJ: { name: Daejeon, latitude: 36.399, longitude: 127.374, height: 117 }

sources:
  - type: folder              # RINEX, SP3 and bias files, packed or not, at any depth
    path: incoming
  # - type: stream            # RTCM 3 over ntrip://, ntrips:// or tcp://
  #   station: DAEJ
  #   url: ntrip://caster.example:2101/DAEJ00KOR0
  #   usernameEnv: NTRIP_USERNAME    # names of environment variables: secrets stay out of this file
  #   passwordEnv: NTRIP_PASSWORD

# An NTRIP caster, which gives rovers the nearest stream with their own ionosphere in it.
# caster:
#   port: 2101                # logins come from IONOGRID_NTRIP_LOGINS

# Nothing is dropped unless it is set here.
retention:
  # observationDays: 90       # observations, orbits, arcs and pierce points
  # mapDays: 3650
  # revisionDays: 30          # revisions of maps that later ones have superseded
  # sourceDays: 365           # the records of files whose data is gone
  # batchDays: 365            # the records of runs and replays
`;
