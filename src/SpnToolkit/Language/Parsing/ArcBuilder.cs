using SpnToolkit.Nets;
using static SpnToolkit.Language.Generated.SpnParser;

namespace SpnToolkit.Language.Parsing;

/// <summary>Takes a list of arcs apart into terms of one place each.</summary>
internal sealed class ArcBuilder(SyntaxBuilder syntax, DiagnosticList diagnostics)
{
    public TermSyntax[] Terms(TermContext[] terms, bool isInput) =>
        [.. terms.SelectMany(term => Product(syntax.Span(term), [.. term.primary().Select(syntax.Primary)], term.Start.Type == ALL, isInput))];

    // The terms of a sum, which the parser has read as an expression.
    private IEnumerable<TermSyntax> Terms(Syntax written, bool isInput) => written switch
    {
        ChainSyntax chain when chain.Operators.All(op => op == BinaryOperator.Add) => chain.Operands.SelectMany(term => Terms(term, isInput)),
        ChainSyntax { Operators: [BinaryOperator.Multiply] } chain => Product(chain.Span, chain.Operands, isAll: false, isInput),
        ChainSyntax { Operators: [.. var operators, BinaryOperator.Multiply], Operands: [.. var factors, var place] } =>
            Product(written.Span, [new ChainSyntax(factors[0].Span.To(factors[^1].Span), factors, operators), place], isAll: false, isInput),
        AllSyntax all => Product(all.Span, [all.Operand], isAll: true, isInput),
        _ => Product(written.Span, [written], isAll: false, isInput),
    };

    private IEnumerable<TermSyntax> Product(TextSpan span, Syntax[] factors, bool isAll, bool isInput)
    {
        if (!isAll && factors is [CallSyntax { Name: "sum", Arguments: [{ Label: null, Value: DomainSyntax domain }, { Label: null } body] }])
        {
            return Terms(body.Value, isInput).Select(term => term with { Sums = [domain, .. term.Sums] });
        }

        if (factors[^1] is not NameSyntax place)
        {
            diagnostics.Error(factors[^1].Span, factors switch
            {
                [.., CountSyntax count] =>
                    $"an arc names its place without '#': write '{count.Place.Span.Text}', or '{count.Span.Text}*{count.Place.Span.Text}' for all its tokens",
                [.., CallSyntax { Name: "sum" }] => "a sum of arcs has any multiplicity or 'all' inside it, as in sum(i in 0..N-1, 2*p[i])",
                [NameSyntax first, var last] => $"the multiplicity goes before the place: write '{last.Span.Text}*{first.Span.Text}'",
                _ => $"expected a place, but found '{factors[^1].Span.Text}'; a term is 'p' or '2*p', and a side without places is left empty",
            });
            return [];
        }

        if (isAll && (!isInput || factors.Length > 1))
        {
            string name = place.Span.Text;
            diagnostics.Error(span, $"'all' stands only before the place of an input; elsewhere write the multiplicity, as in '#{name}*{name}'");
        }

        return [new TermSyntax(isAll ? new CountSyntax(span, place) : SyntaxBuilder.Join(BinaryOperator.Multiply, [.. factors[..^1]]), place)];
    }
}
