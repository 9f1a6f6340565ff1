export const casters = `
-- What the collector that is named in it knows of the stream as a base for rovers: its position, or why it cannot be one.
ALTER TABLE streams ADD base jsonb;

-- A publisher that serves rovers. Collectors send the streams that it wants as notifications on its channel.
CREATE TABLE casters (
  channel      text PRIMARY KEY,
  host         text NOT NULL,
  port         integer NOT NULL,
  stations     text[],                     -- those that it may pass on; null for all
  streams      text[] NOT NULL,
  counts       jsonb NOT NULL,
  alive_until  timestamptz NOT NULL
) WITH (fillfactor = 30);
`;
