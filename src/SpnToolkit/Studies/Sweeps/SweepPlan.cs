using SpnToolkit.Language.Parsing;
using SpnToolkit.Nets;
using SpnToolkit.Numerics.Stationary;

namespace SpnToolkit.Studies.Sweeps;

/// <summary>
/// Divides the points of a sweep into passes, each of which is one solve, and the passes into chains, in which each starts from the solution
/// before it. The division follows from the model and the grid alone, so a row has the same digits wherever and whenever it is solved.
/// </summary>
internal sealed class SweepPlan
{
    private const int MostPointsInPass = 10_001;

    // A start from the neighbour saves about a sixth of the iterations, which is not worth leaving cores idle for.
    private const int LongestChain = 8, FewestPassesToChain = 8, ChainsWanted = 16;

    private readonly PointSolver solver;
    private readonly Lazy<IReadOnlyDictionary<string, string>> identity;

    /// <exception cref="ModelException">The grid does not suit the model, or an option is out of range.</exception>
    public SweepPlan(Model model, SweepGrid grid, SolveOptions options)
    {
        Progress = new SweepProgress(options.Progress, grid.Count);
        options = options with { Progress = options.Progress is null ? null : Progress };
        identity = new(() => SweepIdentity.Of(this));
        (Model, Grid, Options, solver) = (model, grid, options, new PointSolver(model, options));
        if (grid.Parameters.Count == 0)
        {
            throw new ModelException("the grid varies no parameter");
        }

        foreach (string parameter in grid.Parameters)
        {
            CheckName(model, parameter, null);
        }

        (Measures, DataFiles) = Survey();
        if (Measures.Count == 0)
        {
            throw new ModelException(
                "the model has no measure", null, Remedy.Edit("add one, such as 'measure busy = steady(#p > 0)'"), Remedy.Set(nameof(Model.WithMeasures)));
        }

        bool[] onlyAsks = [.. Enumerable.Range(0, grid.Parameters.Count).Select(ChangesOnlyMeasures)];
        int[][] passes =
        [
            .. Enumerable.Range(0, grid.Count)
                .GroupBy(point => new ValueList<double>([.. grid.ValuesAt(point).Where((_, parameter) => !onlyAsks[parameter])]))
                .SelectMany(group => group.Chunk(MostPointsInPass)),
        ];
        Chains = [.. passes.Chunk(passes.Length >= FewestPassesToChain && MayIterate ? Math.Clamp(passes.Length / ChainsWanted, 2, LongestChain) : 1)];
    }

    public Model Model { get; }

    public SweepGrid Grid { get; }

    public SolveOptions Options { get; }

    public SweepProgress Progress { get; }

    /// <summary>What the rows depend on, as the files were when it was first asked for.</summary>
    public IReadOnlyDictionary<string, string> Identity => identity.Value;

    /// <summary>The measures that any point has.</summary>
    public IReadOnlyList<string> Measures { get; }

    /// <summary>The data files that any point reads.</summary>
    public IReadOnlyList<TextArgument> DataFiles { get; }

    /// <summary>The units of work: for each chain its passes, and for each pass its points.</summary>
    public IReadOnlyList<int[][]> Chains { get; }

    private bool MayIterate => Options.Method is Method.Auto or Method.Ctmc
        && Model.Net.Transitions.All(transition => transition.Timing is not GeneralTiming)
        && Model.Net.Measures.Any(measure => measure.Value.Nodes().Any(node => node is LongRun));

    /// <summary>Requires a parameter that is one number, or an item of a list; in parts, the name may leave out indices to mean them all.</summary>
    public static void CheckName(Model model, string name, SourceLocation? place)
    {
        string[] known =
            [.. model.Net.Parameters.SelectMany(p => p.IsList ? p.Values.Select((_, i) => FormattableString.Invariant($"{p.Name}[{i}]")) : [p.Name])];
        bool Covers(string flat) => name == flat || (name.Contains('.') && FlatName.Matches(name, flat));
        bool isList = model.Net.Parameters.Any(p => p.IsList && Covers(p.Name));
        if (isList || !known.Any(Covers))
        {
            string hint = Spelling.Hint(name, known) is { Length: > 0 } near ? near
                : known.Length == 0 ? "; the model has none"
                : $"; the model has {string.Join(", ", known.Take(20))}{(known.Length > 20 ? ", ..." : "")}";
            throw isList
                ? new ModelException($"'{name}' is a list; vary one of its items, such as '{name}[0]'", place)
                : new ModelException($"unknown parameter '{name}'{hint}", place);
        }
    }

    public IEnumerable<SweepRow> SolveInOrder() => WorkPool.InOrder(Counted(Solve(_ => true)), row => row.Index);

    /// <summary>The same rows, with progress reported as each comes.</summary>
    public IEnumerable<SweepRow> Counted(IEnumerable<SweepRow> rows)
    {
        int done = 0;
        Progress.Reach(done);
        foreach (SweepRow row in rows)
        {
            Progress.Reach(++done);
            yield return row;
        }
    }

    public SweepRow RowOf(int point, PointOutcome outcome) => new(Grid, point)
    {
        Solution = outcome.Solution,
        ReachedLimit = outcome.Failure is LimitException,
        Failure = (outcome.Failure switch
        {
            ModelException { Diagnostics: [var first, ..] } => Remedy.Append(
                first.Location is not { } at || at.File == Model.Settings.Origins.Overrides ? first.Message : $"{at}: {first.Message}", first.Remedies, Options.Wording),
            LimitException limit => Remedy.Append(limit.Cause, limit.Remedies, Options.Wording),
            var other => other?.Message,
        })?.ReplaceLineEndings(" "),
    };

    /// <summary>The rows of the wanted points, as they are finished.</summary>
    public IEnumerable<SweepRow> Solve(Func<int, bool> isWanted)
    {
        // The passes before a wanted one are solved again, since its digits depend on them.
        int[][][] needed = [.. Chains.Select(chain => chain[..(Array.FindLastIndex(chain, pass => pass.Any(isWanted)) + 1)]).Where(chain => chain.Length > 0)];
        return solver.Run(needed, (chain, solve) =>
        {
            var pass = new SweepPass(this, solve, chain.Length > 1 ? new WarmStart() : null);
            return chain.SelectMany(pass.Solve).Where(row => isWanted(row.Index));
        });
    }

    /// <summary>The net at some values of the varied parameters, or why there is none.</summary>
    public (Net? Net, ModelException? Fault) Bind(double[] values)
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        try
        {
            return (solver.At(Grid.Name(values)).Net, null);
        }
        catch (ModelException fault)
        {
            return (null, fault);
        }
    }

    // A loop's bounds and the number of parts may be varied, and then the points differ in what is declared.
    private static bool MayAddMeasureOrFile(Statement statement) =>
        (statement switch { Loop loop => loop.Body, ModuleDeclaration module => module.Body, _ => [] }).Any(inner => MayAddMeasureOrFile(inner)
            || inner is Declaration { Kind: DeclarationKind.Measure }
            || (inner is TransitionDeclaration transition && transition.Timing.Children.Any(argument => argument is TextSyntax)));

    private (IReadOnlyList<string> Measures, IReadOnlyList<TextArgument> DataFiles) Survey()
    {
        var measures = new List<string>();
        var files = new HashSet<TextArgument>();
        IEnumerable<Net> nets = Model.Source.Statements.Any(MayAddMeasureOrFile)
            ? Enumerable.Range(0, Grid.Count).Select(point => Bind(Grid.ValuesAt(point)).Net).OfType<Net>()
            : [];
        foreach (Net net in nets.DefaultIfEmpty(Model.Net))
        {
            // A new member of a family goes after the measure that it follows in its own net.
            for (int i = 0, place = 0; i < net.Measures.Count; i++, place++)
            {
                string name = net.Measures[i].Name;
                if (place < measures.Count && measures[place] == name)
                {
                    continue;
                }

                if (measures.IndexOf(name) is >= 0 and int known)
                {
                    place = known;
                }
                else
                {
                    measures.Insert(place, name);
                }
            }

            files.UnionWith(net.Transitions.SelectMany(transition => (transition.Timing as GeneralTiming)?.Arguments ?? (transition.Timing as InnerStateTiming)?.Arguments ?? [])
                .OfType<TextArgument>().Where(text => text.ContentHash.Length > 0));
        }

        return (measures, [.. files]);
    }

    // Judged at a few points. A wrong guess costs only time, since a pass compares the nets of its points before it joins them.
    private bool ChangesOnlyMeasures(int parameter)
    {
        double[] values = Grid.ValuesOf(parameter);
        double[] samples = [.. Enumerable.Range(0, 5).Select(quarter => values[(values.Length - 1) * quarter / 4]).Distinct()];
        int[] points = [0, Grid.Count / 2, Grid.Count - 1];
        Net[][] trials = [.. points.Select(point => samples.Select(value => NetWith(point, value)).OfType<Net>().ToArray())];
        return trials.Any(nets => nets.Length > 1) && trials.All(nets => nets.All(net => SweepPass.HaveOneProcess(net, nets[0])));

        Net? NetWith(int point, double value)
        {
            double[] changed = Grid.ValuesAt(point);
            changed[parameter] = value;
            return Bind(changed).Net;
        }
    }
}
