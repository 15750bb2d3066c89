using System.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Analysis.Independence;

/// <summary>Describes the whole net, from what the solves of its parts found. The parts that no measure reads count too.</summary>
internal static class PartSummary
{
    // How far a part that is not solved is searched for faults.
    private const int MostChecked = 1_000_000;

    private const int MostDetails = 2;

    /// <exception cref="ModelException">A part that no measure reads has a fault.</exception>
    public static AnalysisResult Of(PartSystem system, LocalModel[] asked, PartSolver solver, Estimate[] measures)
    {
        LocalModel[] solved = Array.FindAll(asked, model => solver.ResultsOf(model).Any());
        AnalysisResult[] results = [.. solved.SelectMany(solver.ResultsOf)];
        AnalysisResult leastExact = results.MaxBy(result => result.Method) ?? new AnalysisResult([], Method.Ctmc, "no measure depends on the process", "") { Aim = (0, true) };
        string[] details = [.. results.OrderByDescending(result => result.Method).Select(result => result.Details).Distinct()];
        string methods = string.Join(", ", solved.CountBy(model => solver.ResultsOf(model).Max(result => result.Method)).OrderByDescending(used => used.Key)
            .Select(used => $"{Numbers.Count(used.Value)} by {EnumNames.Of(used.Key)}"));
        var states = new StateCounts
        {
            Lumped = solved.Sum(model => solver.ResultsOf(model).Max(result => result.States.Solved)),
            Kept = results.Max(result => result.States.Kept),
            Expanded = results.Max(result => result.States.Expanded),
        };
        AnalysisResult joined = leastExact with
        {
            Measures = measures,
            Details = details.Length == 0 ? "no part was solved" : string.Join("; ", details.Take(MostDetails)) + (details.Length > MostDetails ? "; and the like for the others" : ""),
            States = states,
            Work = [.. results.OrderByDescending(result => result.Method).Take(MostDetails).SelectMany(result => result.Work)],
            Reductions = [.. results.SelectMany(result => result.Reductions).Distinct()],
            Warnings = [.. results.SelectMany(result => result.Warnings)],
            Resolution = solver.Resolution(),
            WasShortOfMemory = results.Any(result => result.WasShortOfMemory),
            Aim = (results.Select(result => result.Aim.Tolerance).DefaultIfEmpty().Max(), results.All(result => result.Aim.IsRequired)),
        };
        return Describe(system, joined, [.. solved.Select(model => (model, solver.ResultsOf(model).First()))])
            .Using(Reduction.Independence, $"{Numbers.Count(system.Parts.Length)} parts; nets solved: {(methods.Length == 0 ? "none" : methods)}");
    }

    /// <summary>A result with the class and the markings of the whole net, and the warnings about its parts.</summary>
    public static AnalysisResult Describe(PartSystem system, AnalysisResult result, params (LocalModel Model, AnalysisResult Result)[] solved)
    {
        List<Diagnostic> warnings = [.. result.Warnings];
        List<Block> blocks = BlocksOf(system, solved, warnings);
        (NetClass netClass, string reason) = ClassOf(blocks);
        return result with
        {
            Class = netClass,
            ClassReason = reason,
            States = result.States.WithMarkings(blocks.TrueForAll(block => block.Markings is not null) ? Product([.. blocks.Select(block => block.Markings!.Value)]) : null),
            Warnings = [.. warnings.DistinctBy(warning => warning.Location ?? (object)warning.Message)],
        };
    }

    // By halves, which costs little more than the last multiplication.
    private static BigInteger Product(ReadOnlySpan<BigInteger> factors) =>
        factors is [var only] ? only : Product(factors[..(factors.Length / 2)]) * Product(factors[(factors.Length / 2)..]);

    // Each part, or else a joint net that was solved in its place.
    private static List<Block> BlocksOf(PartSystem system, (LocalModel Model, AnalysisResult Result)[] solved, List<Diagnostic> warnings)
    {
        (var blocks, var counted, var covered) = (new List<Block>(), new HashSet<int>(), new HashSet<int>());
        foreach ((LocalModel model, AnalysisResult result) in solved.OrderBy(each => each.Model.Instances[0].Parts.Count))
        {
            foreach (var (parts, name) in model.Instances.Select(subnet => (subnet.Parts, subnet.Net.Transitions[0].Name)))
            {
                covered.UnionWith(parts);
                if (parts.Any(part => system.Parts[part].Model.Space is null) && !counted.Overlaps(parts))
                {
                    counted.UnionWith(parts);
                    blocks.Add(new Block(name, result.States.Markings ?? result.States.Tangible, result.Class, result.ClassReason));
                }
            }
        }

        foreach (var like in Enumerable.Range(0, system.Parts.Length).Where(part => !counted.Contains(part)).GroupBy(part => system.Parts[part].Model))
        {
            (LocalModel model, LimitException? limit) = (like.Key, null);
            StateSpace? space = model.Space ?? (like.Any(covered.Contains) ? null : model.Explore(MostChecked, out limit));
            warnings.AddRange(space?.Warnings ?? []);
            if (limit is not null)
            {
                warnings.Add(new Diagnostic($"the part with '{model.Net.Transitions[0].Name}', which no measure reads, was not checked to its end: {limit.Cause}", IsWarning: true));
            }

            blocks.AddRange(like.Select(part => new Block(
                system.Parts[part].Subnet.Net.Transitions[0].Name,
                space?.Graph.Count,
                space?.Classification.Class ?? (model.HasClocks ? NetClass.Unknown : NetClass.Ctmc),
                space?.Classification.Reason ?? (model.HasClocks ? "the graph of a part with clocks was not built" : "every timed transition is exponential"))));
        }

        return blocks;
    }

    // A clock of one part runs on while that of another ends.
    private static (NetClass, string) ClassOf(List<Block> blocks) => blocks.FindAll(block => block.Class > NetClass.Ctmc) switch
    {
        [var first, var second, ..] => (NetClass.NonMarkovian, Classifier.OverlapOfParts(first.Name, second.Name)),
        [{ Class: NetClass.NonMarkovian } only] => (only.Class, only.Reason),
        _ when blocks.Find(block => block.Class == NetClass.Unknown) is { } unknown => (unknown.Class, unknown.Reason),
        [var only] => (only.Class, only.Reason),
        _ => (NetClass.Ctmc, blocks.MaxBy(block => block.Reason.Length)!.Reason),
    };

    private sealed record Block(string Name, BigInteger? Markings, NetClass Class, string Reason);
}
