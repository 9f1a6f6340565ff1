export const serviceFaults = `
-- Why the database has lately refused this process's work, if it has.
ALTER TABLE services ADD database_fault text;
`;
