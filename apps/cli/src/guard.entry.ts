import { guardPostgres } from '@ionogrid/store/guard';

guardPostgres(JSON.parse(process.argv[2]));
