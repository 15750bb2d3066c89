namespace SpnToolkit.Studies.Search;

internal enum Relation
{
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,

    /// <summary>Comparisons joined by <c>||</c>. The left side is the truth of the whole, and the right side the slack of the one that comes nearest.</summary>
    Either,

    /// <summary>Any other condition, of which only the truth is known.</summary>
    Holds,
}

/// <param name="Text">As it was written.</param>
/// <param name="Relation">Between the sides.</param>
/// <param name="Left">The name of the measure on the left.</param>
/// <param name="Right">The name of the measure on the right.</param>
/// <param name="Definitions">Those measures, as <c>NAME=EXPR</c>.</param>
internal sealed record Constraint(string Text, Relation Relation, string Left, string Right, string[] Definitions)
{
    public bool IsComparison => Relation is not (Relation.Either or Relation.Holds);

    /// <summary>By how much it holds; negative where it does not. For an equation, the difference of the sides.</summary>
    public Estimate SlackIn(Solution solution) => SlackOf(solution[Left], solution[Right]);

    public bool IsSurelyBrokenBy(Estimate slack) => (Relation == Relation.Equal ? Math.Abs(slack.Value) : -slack.Value) > slack.Error;

    /// <inheritdoc cref="SlackIn"/>
    public Estimate SlackOf(Estimate left, Estimate right)
    {
        if (Relation == Relation.Holds)
        {
            return new Estimate(left.Value != 0 ? 1 : -1, left.Error > 0 && left.Error >= Math.Abs(left.Value) ? 2 : 0);
        }

        if (Relation == Relation.Either)
        {
            return new Estimate(left.Value != 0 ? Math.Max(right.Value, 0) : Math.Min(right.Value, -1e-100), right.Error);
        }

        double difference = left.Value == right.Value ? 0 : left.Value - right.Value;
        return new Estimate(Relation is Relation.Below or Relation.AtMost ? -difference : difference, left.Error + right.Error);
    }
}
