namespace SpnToolkit.Studies.Search;

internal enum Relation
{
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,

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
    /// <summary>By how much it holds; negative where it does not. For an equation, the difference of the sides.</summary>
    public Estimate SlackIn(Solution solution)
    {
        (Estimate left, Estimate right) = (solution[Left], solution[Right]);
        if (Relation == Relation.Holds)
        {
            return new Estimate(left.Value != 0 ? 1 : -1, left.Error > 0 && left.Error >= Math.Abs(left.Value) ? 2 : 0);
        }

        double difference = left.Value == right.Value ? 0 : left.Value - right.Value;
        return new Estimate(Relation is Relation.Below or Relation.AtMost ? -difference : difference, left.Error + right.Error);
    }
}
