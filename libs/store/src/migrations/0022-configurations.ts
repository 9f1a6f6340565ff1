export const configurations = `
-- The configurations that have been in force, numbered in the order that they first were.
CREATE TABLE configurations (
  number       integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  digest       text NOT NULL UNIQUE,
  content      jsonb NOT NULL,              -- products, stations and leap seconds; nothing of the sources
  is_in_force  boolean NOT NULL
);

ALTER TABLE services
  ADD configuration  text,                  -- its digest; NULL if the process has none, or is of release 0.2.0
  ADD sets_stations  boolean NOT NULL DEFAULT false;  -- a run whose own stations apply while it lasts
`;
