using SpnToolkit.Nets;

namespace SpnToolkit.Analysis;

/// <summary>Solves the sides of a net's requirements together with its measures, and gives the verdicts.</summary>
internal static class Requirements
{
    /// <param name="net">The net.</param>
    /// <param name="context">The context.</param>
    /// <param name="solve">Solves the measures of a net.</param>
    public static Solution Solve(Net net, SolveContext context, Func<Net, SolveContext, Solution> solve)
    {
        RequirementCheck[] checks = [.. net.Requirements.Select(requirement => new RequirementCheck(requirement))];
        Solution whole;
        try
        {
            whole = solve(net with { Measures = [.. net.Measures, .. Named(checks.SelectMany(check => check.Sides))] }, context);
        }
        catch (UnfinishedException<Solution> stop)
        {
            throw new UnfinishedException<Solution>(Judged(stop.Best, (check, sides) => check.Judge(sides)), stop);
        }

        try
        {
            return Judged(whole, (check, sides) => context.Options.Requirements == RequirementUse.Settle ? check.Settle(sides, tolerance => Refine(check, tolerance)) : check.Judge(sides));
        }
        catch (OperationCanceledException stop)
        {
            throw new UnfinishedException<Solution>(Judged(whole, (check, sides) => check.Judge(sides)) with { IsUnfinished = true }, stop);
        }

        Solution Judged(Solution solution, Func<RequirementCheck, Estimate[], RequirementVerdict> judge)
        {
            var sides = new Queue<Estimate>(solution.Measures.Values.Skip(net.Measures.Count));
            return solution with
            {
                Measures = new OrderedDictionary<string, Estimate>(solution.Measures.Take(net.Measures.Count)),
                Verification = [.. solution.Verification.Take(net.Measures.Count)],
                Requirements = [.. checks.Select(check => judge(check, [.. check.Sides.Select(_ => sides.Dequeue())]))],
            };
        }

        Estimate[] Refine(RequirementCheck check, double tolerance)
        {
            SolveOptions finer = context.Options with { Tolerance = tolerance, Runs = null, Verify = false, Probabilities = false };
            return [.. solve(net with { Measures = [.. Named(check.Sides)] }, context with { Options = finer, Neighbour = null }).Measures.Values];
        }
    }

    // Messages show these names, and no two may be the same.
    private static IEnumerable<Measure> Named(IEnumerable<Measure> sides)
    {
        var uses = new Dictionary<string, int>();
        return [.. sides.Select(side => side with { Name = (uses[side.Name] = uses.GetValueOrDefault(side.Name) + 1) is var use and > 1 ? $"require {side.Name} ({use})" : $"require {side.Name}" })];
    }
}
