using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;

namespace SpnToolkit.Analysis.Independence;

/// <summary>
/// Plans <c>reached_by</c> and <c>mean_time_to</c> as competing risks. The condition is split into independent causes, of which the first to hold
/// ends the passage. A cause is the passage of one subnet, or a condition of many parts that holds for good once it holds.
/// </summary>
internal sealed class PassagePlanner(PartSystem system, RewardPlanner rewards, Work work)
{
    private readonly Dictionary<Expr, Cause[]?> known = [];

    /// <summary>Null if the condition needs the joint net of all that it reads.</summary>
    public Plan? PlanOf(BasicQuery query)
    {
        Expr condition = query.ConditionOrNull()!;
        if ((known.TryGetValue(condition, out Cause[]? found) ? found : known[condition] = CausesOf(condition)) is not { } causes)
        {
            return null;
        }

        if (query is AccumulatedUntil until)
        {
            return until.Value is Constant { Value: > 0 and < double.PositiveInfinity } rate && causes.Length > 0 && rewards.IsWorthSampling(system.Components.PartsOf(condition))
                ? new MeanPassageTime(causes, rewards, system).Plan(rate.Value)
                : null;
        }

        double time = ((ReachedBy)query).Time;
        Plan[] plans = [.. causes.Select(cause => cause.Diagram is { } diagram
            ? rewards.MeanAt(time, Expectation.Of(diagram, value => value != 0 ? 1 : 0))
            : Plan.Of(new Question(cause.Model!, new ReachedBy(time, cause.Condition!)))).OfType<Plan>()];
        return plans.Length < causes.Length ? null : new Plan([.. plans.SelectMany(plan => plan.Questions)], plans.Any(plan => plan.IsTimed), solver =>
            plans.Select(plan => plan.Evaluate(solver)).Aggregate((Estimate?)Estimate.Bounded(0), (sum, next) => sum is { } x && next is { } y ? Either(x, y) : null));
    }

    // Written so that small probabilities keep their digits.
    private static Estimate Either(Estimate x, Estimate y)
    {
        double value = x.Value + ((1 - x.Value) * y.Value), error = (x.Error * Math.Min(1, Math.Abs(1 - y.Value) + y.Error)) + (Math.Abs(1 - x.Value) * y.Error) + (4e-16 * value);
        return new Estimate(value, double.IsNaN(error) ? double.PositiveInfinity : error) { ErrorKind = Estimate.Weakest([x, y]), Magnitude = Math.Max(x.Magnitude, y.Magnitude), Note = x.Note ?? y.Note };
    }

    private Cause[]? CausesOf(Expr condition)
    {
        var causes = new List<Cause>();
        int all = system.Components.PartsOf(condition).Count();
        foreach (Expr alternative in system.Components.Alternatives(condition))
        {
            int[] parts = [.. system.Components.PartsOf(alternative)];
            OutcomeDiagram? diagram = parts.Length > 1 ? DiagramBuilder.Build(alternative, system.Views(), work) : null;
            if (diagram is not null && !diagram.Values.All(double.IsFinite))
            {
                return null;
            }

            if (diagram?.SafeOutcomes() is { } safe)
            {
                rewards.WarnIfNeverTrue(diagram);
                causes.AddRange(diagram.Parts.Select((part, index) => new Cause(system.Parts[part].Model, diagram.Outcomes[index].AnyOf(outcome => !safe[index][outcome]), null))
                    .Where(cause => cause.Condition != Expr.Zero));
            }
            else if (diagram?.NeverReturnsToZero(work) == true)
            {
                causes.Add(new Cause(null, null, diagram));
            }
            else if (parts.Length == all && all > 1)
            {
                return null;
            }
            else if (alternative != Expr.Zero)
            {
                // A constant holds at once, so that it does not matter which part answers for it.
                Subsystem joint = system.JointOf(parts);
                causes.Add(new Cause(joint.Model, joint.Subnet.Local(alternative), null));
            }
        }

        return [.. causes];
    }
}

/// <summary>The first passage of a model to a condition; or else a diagram whose value, once it is not 0, never is again.</summary>
internal sealed record Cause(LocalModel? Model, Expr? Condition, OutcomeDiagram? Diagram);
