namespace SpnToolkit.Studies.Differentiation;

/// <summary>A slope, with its error split by cause.</summary>
/// <param name="Value">The slope.</param>
/// <param name="Noise">The most that the errors of the solves can add, however they are related.</param>
/// <param name="Truncation">The estimated effect of the steps' size.</param>
internal readonly record struct Slope(double Value, double Noise, double Truncation = 0)
{
    public double Error => Noise + Truncation;
}

/// <summary>Difference quotients of one kind, from the widest step to the narrowest, and their limit by Richardson extrapolation.</summary>
/// <param name="rows">Each quotient, with the power of its step in which its miss is a series.</param>
internal sealed class RichardsonTable((double Node, Slope Slope)[] rows)
{
    private const int HighestOrder = 4;

    /// <summary>Whether the quotients still grow as the step shrinks, as they do across a jump.</summary>
    public bool Diverge => rows is [.., var wider, var narrower]
        && Math.Abs(narrower.Slope.Value) - narrower.Slope.Noise > 1.3 * (Math.Abs(wider.Slope.Value) + wider.Slope.Noise);

    public double NarrowestNoise => rows is [.., var last] ? last.Slope.Noise : double.PositiveInfinity;

    /// <summary>
    /// The entry of Neville's table with the least error, as in Ridders (1982); null if there are too few steps to judge one. Wide steps can
    /// agree by chance, or pass over something near, so each entry must also agree with all from narrower steps (Lepski, 1990).
    /// </summary>
    /// <param name="noiseShare">The share of the noise to reckon with.</param>
    public Slope? Limit(double noiseShare = 1)
    {
        Slope? best = null;
        Slope[] lower = [.. rows.Select(row => row.Slope with { Noise = noiseShare * row.Slope.Noise })];
        for (int order = 1; order <= HighestOrder && lower.Length >= 3; order++)
        {
            var column = new Slope[lower.Length - 1];
            for (int i = 0; i < column.Length; i++)
            {
                (Slope wide, Slope narrow) = (lower[i], lower[i + 1]);
                double weight = rows[i + order].Node / (rows[i].Node - rows[i + order].Node), change = narrow.Value - wide.Value;
                column[i] = new Slope(narrow.Value + (weight * change), narrow.Noise + (weight * (narrow.Noise + wide.Noise)), (1 + weight) * Math.Abs(change));
            }

            for (int i = 0; i < column.Length - 1; i++)
            {
                Slope entry = column[i];
                double doubt = column[(i + 1)..].Max(finer => Math.Abs(finer.Value - entry.Value) - finer.Noise);
                entry = entry with { Truncation = Math.Max(entry.Truncation, 2 * doubt) };
                best = entry.Error < (best?.Error ?? double.PositiveInfinity) ? entry : best;
            }

            lower = column;
        }

        return best;
    }
}
