/** Time, angles, packed series and names, which the other definitions use. */
export const basics = `
-- GPS time less the leap seconds. A new one must be added to this list.
CREATE OR REPLACE FUNCTION utc_of(gps_s float8) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN to_timestamp(gps_s - width_bucket(gps_s, ARRAY[362793601, 394329602, 425865603, 489024004, 567993605,
    631152006, 662688007, 709948808, 741484809, 773020810, 820454411, 867715212, 915148813, 1136073614, 1230768015,
    1341100816, 1435708817, 1483228818]::float8[]));

CREATE OR REPLACE FUNCTION day_of(at timestamptz) RETURNS timestamptz LANGUAGE sql IMMUTABLE
  RETURN date_trunc('day', at AT TIME ZONE 'UTC') AT TIME ZONE 'UTC';

CREATE OR REPLACE FUNCTION wrapped(longitude_deg float8) RETURNS float8 LANGUAGE sql IMMUTABLE
  RETURN round((longitude_deg - 360 * round(longitude_deg / 360))::numeric, 6);

-- The packed series of one part (see libs/packing), as one row of whole numbers for each sample.
CREATE OR REPLACE FUNCTION unpacked(packed bytea, at int, count int, series int) RETURNS SETOF bigint[]
LANGUAGE plpgsql IMMUTABLE STRICT ROWS 100 AS $$
DECLARE
  bytes bytea := substring(packed FROM at + 1 FOR series * (40 + 6 * count));
  result bigint[] := array_fill(0::bigint, ARRAY[count, series]);
  place int := 0; degree int; width int; shift int; held bigint; smallest bigint; sample bigint[];
BEGIN
  FOR s IN 1..series LOOP
    degree := get_byte(bytes, place) >> 6; width := get_byte(bytes, place) & 63; place := place + 1;
    FOR i IN 1..degree + 1 LOOP
      held := 0; shift := 0;
      LOOP
        held := held | ((get_byte(bytes, place) & 127)::bigint << shift); shift := shift + 7; place := place + 1;
        EXIT WHEN get_byte(bytes, place - 1) < 128;
      END LOOP;
      smallest := (held >> 1) # -(held & 1);
      result[i][s] := smallest;
    END LOOP;
    held := 0; shift := 0;
    FOR i IN degree + 1..count LOOP
      WHILE shift < width LOOP
        held := held | (get_byte(bytes, place)::bigint << shift); shift := shift + 8; place := place + 1;
      END LOOP;
      result[i][s] := smallest + (held & ((1::bigint << width) - 1)); held := held >> width; shift := shift - width;
    END LOOP;
    FOR kept IN REVERSE degree..1 LOOP
      FOR i IN kept + 1..count LOOP result[i][s] := result[i][s] + result[i - 1][s]; END LOOP;
    END LOOP;
  END LOOP;
  FOREACH sample SLICE 1 IN ARRAY result LOOP RETURN NEXT sample; END LOOP;
END $$;

-- One of a string of IEEE 754 doubles, each with its lowest byte first.
CREATE OR REPLACE FUNCTION double_at(bytes bytea, place int) RETURNS float8 LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE own bytea := substring(bytes FROM 8 * place + 1 FOR 8); bits bigint := 0; exponent int;
BEGIN
  FOR at IN 0..7 LOOP bits := bits | (get_byte(own, at)::bigint << (8 * at)); END LOOP;
  exponent := (bits >> 52) & 2047;
  IF exponent < 100 THEN RETURN 0; END IF;
  RETURN CASE WHEN bits < 0 THEN -1 ELSE 1 END * (1 + (bits & ((1::bigint << 52) - 1)) / 2::float8 ^ 52) * 2::float8 ^ (exponent - 1023);
END $$;

-- The products that fit, the best first.
CREATE OR REPLACE FUNCTION products_named(wanted_region text, wanted_profile text) RETURNS SETOF products LANGUAGE sql STABLE AS $$
  SELECT * FROM ionogrid_internal.products
  WHERE region = coalesce(wanted_region, region) AND profile = coalesce(wanted_profile, profile)
  ORDER BY live DESC, array_position(ARRAY['final', 'realtime', 'paper'], profile),
    CASE WHEN live THEN (settings->'grid'->'latStepDeg')::float8 END, CASE WHEN NOT live THEN saved_at END DESC, id
$$;

-- A long name stands for its first four characters, unless those are known to start another station's name too.
CREATE OR REPLACE FUNCTION station_id(name text) RETURNS text LANGUAGE sql STABLE RETURN CASE
  WHEN EXISTS (SELECT FROM stations WHERE left(id, 4) = upper(left($1, 4)) AND long_name IS NOT NULL
      AND (length(id) > 4 OR long_name <> upper($1)))
    OR (SELECT count(*) FROM configured_stations WHERE left(given, 4) = upper(left($1, 4)) AND length(given) > 4) > 1
  THEN upper($1) ELSE upper(left($1, 4)) END;

-- Four characters stand for every station that starts with them.
CREATE OR REPLACE FUNCTION stations_named(names text[]) RETURNS text[] LANGUAGE sql STABLE RETURN ARRAY(
  SELECT DISTINCT coalesce(id, station_id(given)) FROM unnest(names) AS given LEFT JOIN stations ON left(id, 4) = given ORDER BY 1);
`;
