using SpnToolkit.Nets;

namespace SpnToolkit.Analysis;

/// <summary>One requirement as logic over the sides of its comparisons, which are solved as measures. Interval arithmetic gives the verdict.</summary>
internal sealed class RequirementCheck
{
    // A simulation's work grows with the square of the accuracy, and a numerical method's far more slowly.
    private const double SimulatedGain = 3, NumericalGain = 100;
    private const int SimulatedRounds = 2, NumericalRounds = 3;

    // What a side is asked for when it has no correct digit, as for an event that no run saw.
    private const double OneDigit = 0.1;

    private readonly Requirement requirement;

    // Side i stands in it as the count of place i.
    private readonly Expr logic;

    public RequirementCheck(Requirement requirement)
    {
        this.requirement = requirement;
        logic = requirement.Condition.Fold().Replace(node =>
            node is Binary { Operator: <= BinaryOperator.GreaterOrEqual } or Unary { Operator: UnaryOperator.Not } or Constant ? null : SideOf(node));

        Tokens SideOf(Expr side)
        {
            Sides.Add(new Measure(requirement.Text, side, requirement.Location));
            return new Tokens(Sides.Count - 1);
        }
    }

    public List<Measure> Sides { get; } = [];

    public RequirementVerdict Judge(Estimate[] sides)
    {
        Interval truth = Interval.Of(logic, side => Interval.Around(sides[side].Value, sides[side].Error));
        bool isDefined = !sides.Any(side => double.IsNaN(side.Value));
        return new RequirementVerdict(requirement.Text, isDefined && truth.Low == truth.High ? truth.Low != 0 : null)
        {
            Value = sides is [var only] ? only : null,
            SeemsMet = logic.Replace(node => node is Tokens side ? new Constant(sides[side.Place].Value) : null).Evaluate([]) != 0,
            Threshold = logic switch
            {
                Binary { Operator: >= BinaryOperator.Less and var op, Left: Tokens, Right: Constant limit } => (limit.Value, op <= BinaryOperator.LessOrEqual),
                Binary { Operator: >= BinaryOperator.Less and var op, Left: Constant limit, Right: Tokens } => (limit.Value, op > BinaryOperator.LessOrEqual),
                _ => null,
            },
        };
    }

    /// <summary>Solves the sides more accurately while their errors straddle a limit.</summary>
    /// <param name="sides">The sides as they are known.</param>
    /// <param name="solve">Gives them to a relative accuracy.</param>
    public RequirementVerdict Settle(Estimate[] sides, Func<double, Estimate[]> solve)
    {
        bool isSimulated = Estimate.Weakest(sides) == ErrorKind.Confidence;
        for (int round = 0; round < (isSimulated ? SimulatedRounds : NumericalRounds) && Judge(sides).IsMet is null; round++)
        {
            double gain = 2, most = isSimulated ? SimulatedGain : NumericalGain;
            while (gain < most && Judge([.. sides.Select(side => side with { Error = 2 * side.Error / gain })]).IsMet is null)
            {
                gain = Math.Min(2 * gain, most);
            }

            try
            {
                double reached = sides.Where(side => side.Error > 0).Select(side => side.Error / Math.Abs(side.Value)).DefaultIfEmpty().Max();
                sides = reached > 0 ? solve(Math.Min(reached / gain, OneDigit)) : sides;
            }
            catch (LimitException)
            {
                break;
            }
        }

        return Judge(sides);
    }
}
