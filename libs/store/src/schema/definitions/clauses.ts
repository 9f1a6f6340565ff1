import { escapeLiteral } from 'pg';

/** Such a function reads the internal tables with its owner's rights. */
export const AS_OWNER = 'STABLE SECURITY DEFINER SET search_path = ionogrid_internal, pg_temp';
/** Planning each call lets it skip the other days' partitions. */
export const AS_OWNER_REPLANNED = `${AS_OWNER} SET plan_cache_mode = force_custom_plan`;

export function functionComment(name: string, words: string): string {
  return `COMMENT ON FUNCTION ionogrid.${name} IS ${escapeLiteral(words)};`;
}

export function viewComments(name: string, words: string, columns: Record<string, string>): string {
  return [
    `COMMENT ON VIEW ionogrid.${name} IS ${escapeLiteral(words)};`,
    ...Object.entries(columns).map(
      ([column, own]) => `COMMENT ON COLUMN ionogrid.${name}."${column}" IS ${escapeLiteral(own)};`,
    ),
  ].join('\n');
}
