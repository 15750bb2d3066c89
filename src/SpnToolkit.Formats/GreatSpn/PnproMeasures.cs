using SpnToolkit.Formats.Reading;
using SpnToolkit.Formats.Xml;
using SpnToolkit.Nets;

namespace SpnToolkit.Formats.GreatSpn;

/// <summary>Carries over the performance indices of a project's measure pages. What cannot be carried over gives a warning, since the net stays the same.</summary>
internal sealed class PnproMeasures(NetDraft draft, PnproFormulas formulas)
{
    private const int LongestName = 40;

    public void Read(IEnumerable<Element> pages)
    {
        NameTable names = NameTable.ForSpn();
        List<(Element Formula, Excerpt Text, string Value)> carried = [];
        foreach (Element page in pages)
        {
            Element? transient = page.Children.Find(solver => solver.Attributes.Exists(attribute => attribute.Value.Text == "TRANSIENT"));
            foreach (Element formula in page.All("formulas").SelectMany(list => list.All("formula")))
            {
                if (Translate(formula, transient) is { } value && !carried.Exists(known => known.Value == value && known.Formula["comment"]?.Text == formula["comment"]?.Text))
                {
                    carried.Add((formula, formula["expr"]!, value));
                }
            }
        }

        // A measure named like a parameter would hide it from the other measures.
        names.Claim(draft.Parameters.Select(parameter => (parameter.Name.Text, "")));
        foreach ((Element formula, Excerpt text, string value) in carried)
        {
            string wanted = (formula["comment"] is { Text.Length: <= LongestName } comment ? comment : text).Text;
            draft.Measures.Add(new Definition(new Piece(names.Claim(wanted.Length > LongestName ? "index" : wanted, "m"), text), new Piece(value, text)));
        }
    }

    private string? Translate(Element formula, Element? transient)
    {
        string language = formula["language"]?.Text ?? "";
        if (language is "STAT" or "RG" or "TRG" or "DD" or "INC" || (language == "ALL" && transient is null))
        {
            return null;
        }

        if (language != "PERFORMANCE_INDEX" || formula["expr"] is not { } text)
        {
            string subject = language == "ALL" ? "the basic measures at a time" : $"{NetDraft.Quote(formula["expr"]?.Text ?? "")} ({NetDraft.Quote(language)[1..^1]})";
            draft.Warn(formula["expr"] ?? formula.Tag, "these measures of the file are not carried over", subject);
            return null;
        }

        try
        {
            return Piece.Write(Translate(formulas.Read(text), transient is null ? null : formulas.Real(transient["time-T"])?.Text ?? "1"));
        }
        catch (ModelException fault)
        {
            draft.Warn(text, $"the measure {NetDraft.Quote(text.Text)} is not carried over: {fault.Diagnostics[0].Message}");
            return null;
        }
    }

    private Expr Translate(Formula formula, string? time)
    {
        if (formula is { Kind: FormulaKind.Operator, Text: "+" or "-" or "*", Operands: [var left, var right] })
        {
            return Algebra.Infix(Translate(left, time), formula.Text, Translate(right, time));
        }

        // A coefficient stands before an index without a sign: 2 P{...}.
        if (formula is { Text: Formula.Beside, Operands: [var coefficient, { Kind: FormulaKind.Index } index] })
        {
            return Algebra.Infix(Translate(coefficient, time), "*", Translate(index, time));
        }

        if (formula is not { Kind: FormulaKind.Index, Text: "P" or "E" or "X" })
        {
            return formula.Kind is FormulaKind.Number or FormulaKind.Name ? formulas.Translate(formula, isWhole: false)
                : throw formula.Error("it is no sum of P{}, E{} and X{}");
        }

        // The condition picks the markings that count; GreatSPN does not divide by its probability.
        Expr? condition = formula.Operands is [_, var given] ? formulas.Translate(given, isWhole: true) : null;
        if (formula.Text == "X")
        {
            string transition = formulas.Find(formula.Operands[0], "transition", node => node.Element.Name == "transition").Name.Text;
            return time is not null ? throw formula.Error("there is no throughput at an instant")
                : Algebra.Symbol($"throughput({transition}{(condition is null ? "" : $", {Piece.Write(condition)}")})");
        }

        Expr value = formulas.Translate(formula.Operands[0], isWhole: true);
        string reward = Piece.Write(condition is null ? value : new Conditional(condition, value, Expr.Zero));
        return Algebra.Symbol(time is null ? $"steady({reward})" : $"at({time}, {reward})");
    }
}
