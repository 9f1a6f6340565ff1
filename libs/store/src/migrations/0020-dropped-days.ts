export const droppedDays = `
-- A row goes when an operator has brought back all that was dropped.
ALTER TABLE dropped_days
  ADD dropped_at  timestamptz NOT NULL DEFAULT now(),
  ADD made        jsonb,                    -- by product, the span of the maps that rested on the day or lay in it
  ADD samples     jsonb;                    -- [station's four characters, hour, pierce points, sources]; NULL from release 0.2.0
INSERT INTO unindexed_days SELECT day::timestamp AT TIME ZONE 'UTC' FROM dropped_days EXCEPT TABLE unindexed_days;

-- Files and streams whose data reaches results that are final.
CREATE TABLE late_data (
  location    text PRIMARY KEY,
  problem     text NOT NULL,
  noticed_at  timestamptz NOT NULL DEFAULT now()
);
`;
