import { guardPostgres } from '@ionogrid/embedded-server/guard';

guardPostgres(JSON.parse(process.argv[2]));
