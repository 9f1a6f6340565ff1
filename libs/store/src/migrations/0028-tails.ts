export const tails = `
-- A stream's newest samples are stored apart, so that a minute's update leaves the large values of its row alone.
-- Those of observations have heads of their own. Those of the other two have the heads of the whole hour.
ALTER TABLE observations ADD tail_parts text, ADD tail_samples bytea;
-- A checkpoint is JSON: where its stage stood when it last had the whole of a growing hour.
ALTER TABLE arcs ADD tail_parts text, ADD tail_samples bytea, ADD checkpoint text;
ALTER TABLE pierce_points ADD tail_parts text, ADD tail_samples bytea, ADD checkpoint text;

-- They last for minutes, and are not worth compressing.
ALTER TABLE observations ALTER tail_parts SET STORAGE EXTERNAL, ALTER tail_samples SET STORAGE EXTERNAL;
ALTER TABLE arcs ALTER tail_parts SET STORAGE EXTERNAL, ALTER tail_samples SET STORAGE EXTERNAL, ALTER checkpoint SET STORAGE EXTERNAL;
ALTER TABLE pierce_points ALTER tail_parts SET STORAGE EXTERNAL, ALTER tail_samples SET STORAGE EXTERNAL, ALTER checkpoint SET STORAGE EXTERNAL;

-- The number of the last migration that a process knows. It is NULL for those that know nothing of tails.
ALTER TABLE services ADD schema_version int;
`;
