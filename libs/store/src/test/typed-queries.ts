import { ROOT } from '@ionogrid/testing';
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import ts from 'typescript';

/* Asks the compiler for each query of the store that gives typed rows: its SQL, and the type of each of its row's fields. */

const SOURCE = join(ROOT, 'libs/store/src');
const PARAMETER = '\0';

type Bindings = Map<ts.Node, { node: ts.Expression; bindings: Bindings }>;

class SqlReader {
  constructor(private readonly checker: ts.TypeChecker) {}

  text(template: ts.TemplateLiteral, bindings: Bindings): string {
    if (ts.isNoSubstitutionTemplateLiteral(template)) return template.text;
    return template.templateSpans.reduce(
      (text, span) => text + this.piece(span.expression, bindings, text) + span.literal.text,
      template.head.text,
    );
  }

  /** A fragment that is put together at run time stands in as `true` where a condition goes. */
  private piece(node: ts.Expression, bindings: Bindings, before: string): string {
    if (this.checker.getTypeAtLocation(node).getSymbol()?.name !== 'RawBuilder') return PARAMETER;
    try {
      return this.fragment(node, bindings);
    } catch (error) {
      if (/\b(WHERE|AND|OR|WHEN|NOT)\s*\(?$/.test(before)) return 'true';
      throw error;
    }
  }

  private fragment(node: ts.Expression, bindings: Bindings): string {
    if (ts.isTaggedTemplateExpression(node)) return this.text(node.template, bindings);
    if (ts.isConditionalExpression(node)) return this.fragment(node.whenTrue, bindings);
    if (!ts.isCallExpression(node)) return this.fragment(...this.valueOf(node, bindings));
    const name = node.expression.getText();
    if (name === 'sql.val') return PARAMETER;
    if (['sql.id', 'sql.ref', 'sql.raw', 'sql.table'].includes(name)) return this.literal(node.arguments[0], bindings);
    // One row stands for a list of them.
    if (name === 'sql.join') return this.fragment(node.arguments[0], bindings);
    if (name.endsWith('.map')) return this.fragment((node.arguments[0] as any).body, bindings);
    const called: any = this.declarationOf(node.expression);
    const given: Bindings = new Map(
      node.arguments.map((argument, at) => [called.parameters[at], { node: argument, bindings }]),
    );
    const body = called.body.statements.at(-1).expression;
    return this.fragment(body, given);
  }

  private literal(node: ts.Expression, bindings: Bindings): string {
    const type = this.checker.getTypeAtLocation(node);
    if (type.isStringLiteral()) return type.value;
    return this.literal(...this.valueOf(node, bindings));
  }

  private valueOf(node: ts.Expression, bindings: Bindings): [ts.Expression, Bindings] {
    const declaration: any = this.declarationOf(node);
    const bound = bindings.get(declaration);
    if (!bound && !declaration.initializer) throw new Error('It is known only at run time.');
    return bound ? [bound.node, bound.bindings] : [declaration.initializer, bindings];
  }

  private declarationOf(node: ts.Node): ts.Declaration {
    const symbol = this.checker.getSymbolAtLocation(node);
    return (symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol).valueDeclaration;
  }
}

function kindOf(checker: ts.TypeChecker, declared: ts.Type): string {
  const type = checker.getNonNullableType(declared);
  const all = (flags) => (type.isUnion() ? type.types : [type]).every((one) => one.flags & flags);
  if (all(ts.TypeFlags.NumberLike)) return 'number';
  if (all(ts.TypeFlags.StringLike)) return 'string';
  if (all(ts.TypeFlags.BooleanLike)) return 'boolean';
  if (/^(Buffer|Uint8Array)$/.test(type.getSymbol()?.name)) return 'bytes';
  return checker.isArrayLikeType(type) ? 'array' : 'object';
}

/** `sql` is undefined for a query whose columns are put together at run time. */
export function typedQueries() {
  const paths = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' }).filter(
    (path) => /(?<!\.spec)\.ts$/.test(path) && !path.startsWith('test'),
  );
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.base.json'), ts.sys.readFile);
  const program = ts.createProgram(
    paths.map((path) => join(SOURCE, path)),
    ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT).options,
  );
  const checker = program.getTypeChecker();
  const queries = [];
  const visit = (node: ts.Node) => {
    ts.forEachChild(node, visit);
    if (!ts.isTaggedTemplateExpression(node) || !/\.(query|first)$/.test(node.tag.getText())) return;
    const result = checker.getNonNullableType(checker.getAwaitedType(checker.getTypeAtLocation(node)));
    const fields = (result.getNumberIndexType() ?? result).getProperties().map((field) => ({
      name: field.name,
      isOptional: !!(field.flags & ts.SymbolFlags.Optional),
      kind: kindOf(checker, checker.getTypeOfSymbolAtLocation(field, node)),
    }));
    if (!fields.length) return;
    const file = node.getSourceFile();
    const query = {
      place: `${relative(SOURCE, file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`,
      fields,
      sql: undefined,
    };
    queries.push(query);
    try {
      let count = 0;
      query.sql = new SqlReader(checker).text(node.template, new Map()).replaceAll(PARAMETER, () => `$${++count}`);
    } catch {
      // The test counts those that have no SQL.
    }
  };
  for (const name of program.getRootFileNames()) visit(program.getSourceFile(name));
  return queries;
}
