using SpnToolkit.Analysis;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Analysis;

internal sealed class EngineTests
{
    private const string Queue = """
        param room = 5
        place jobs
        transition come ~ exp(1) : -> jobs inhibit room*jobs
        transition go ~ exp(2) : jobs ->
        measure empty = steady(#jobs == 0)
        """;

    [Test]
    public void Probabilities_AreThoseOfTheBirthDeathFormula([Values(Method.Ctmc, Method.Mrgp, Method.Phase, Method.Discrete)] Method method)
    {
        MarkingProbabilities markings = Model.Parse(Queue).Solve(new SolveOptions { Method = method, Probabilities = true }).Probabilities!;
        Assert.That(markings.Places, Is.EqualTo(["jobs"]));
        Assert.That(markings.Select(marking => marking.Tokens[0]), Is.EqualTo(Enumerable.Range(0, 6)));
        Assert.That(markings.Select(marking => marking.Probability), Is.EqualTo(Enumerable.Range(0, 6).Select(jobs => Math.Pow(0.5, jobs) * 32 / 63)).Within(1e-5));
    }

    [Test]
    public void TwoSolvesAtOnce_EachKeepsToItsOwnBudget()
    {
        Model kanban = Repository.Model("classic/kanban").With("t", 3);
        using var cancelled = new CancellationTokenSource();
        cancelled.Cancel();
        var options = new SolveOptions { Threads = 1, Method = Method.Ctmc, Probabilities = true };
        Task<Solution> starved = Task.Run(() => kanban.Solve(options with { MaxMemory = 1 << 20 })), free = Task.Run(() => kanban.Solve(options));
        Task<Solution> stopped = Task.Run(() => kanban.Solve(options with { Cancellation = cancelled.Token }));
        Assert.That(() => starved.GetAwaiter().GetResult(), Throws.TypeOf<LimitException>().With.Property(nameof(LimitException.Kind)).EqualTo(LimitKind.Memory));
        Assert.That(() => stopped.GetAwaiter().GetResult(), Throws.InstanceOf<OperationCanceledException>());
        Assert.That(free.Result.States.Tangible, Is.EqualTo(58_400));
    }

    [Test]
    public void Failure_IsWordedAsAPropertyInTheLibraryAndAsAFlagOnTheCommandLine()
    {
        using var folder = new TemporaryFolder();
        LimitException limit = Assert.Throws<LimitException>(() => Model.Parse(Queue).Solve(new SolveOptions { MaxStates = 3, Probabilities = true }))!;
        Assert.That(limit.Kind, Is.EqualTo(LimitKind.States));
        Assert.That(limit.Remedies.Where(remedy => remedy.Setting is not null).Select(remedy => (remedy.Action, remedy.Setting)), Is.EqualTo([(RemedyAction.Raise, "MaxStates")]));
        Assert.That(limit.Message, Does.Contain("MaxStates").And.Not.Contain("--"));
        Outcome outcome = Spn.Run("solve", folder.Write("queue.spn", Queue), "--max-states", "3");
        Assert.That((outcome.ExitCode, outcome.Error.Contains("--max-states", StringComparison.Ordinal)), Is.EqualTo((3, true)), outcome.Error);
    }

    [TestCase("steady(#jobs)", Method.Ctmc, ErrorKind.Bound)]
    [TestCase("at(1, #jobs) / mean_time_to(#jobs == 3)", Method.Ctmc, ErrorKind.Bound)]
    [TestCase("steady(#jobs) + highest(3, #jobs == 1)", Method.Ctmc, ErrorKind.Estimate)]
    [TestCase("at(1, #jobs)", Method.Discrete, ErrorKind.Estimate)]
    [TestCase("2 * at(1, #jobs)", Method.Simulate, ErrorKind.Confidence)]
    public void Error_HasTheWeakestKindOfItsTerms(string measure, Method method, ErrorKind kind) =>
        Assert.That(Model.Parse(Queue).WithMeasures($"m={measure}").Solve(new SolveOptions { Method = method, Runs = 1000 })["m"].ErrorKind, Is.EqualTo(kind));

    [Test]
    public void CancelledSimulation_GivesWhatItHas()
    {
        using var stop = new CancellationTokenSource();
        int reports = 0;
        var options = new SolveOptions { Method = Method.Simulate, Runs = 1_000_000_000, Cancellation = stop.Token, Progress = new Listener(() => stop.CancelAfter(Interlocked.Increment(ref reports) < 12 ? Timeout.Infinite : 0)) };
        Solution best = Assert.Throws<UnfinishedException<Solution>>(() => Model.Parse(Queue).WithMeasures("m=reached_by(1, #jobs > 0)").Solve(options))!.Best;
        Assert.That(best.IsUnfinished);
        Assert.That(best["m"].Value, Is.EqualTo(1 - Math.Exp(-1)).Within(2 * best["m"].Error));
        Assert.That(best["m"].Error, Is.LessThan(double.PositiveInfinity));
    }

    // Each remedy that names a method is followed, and must get an answer.
    [Test]
    public void AdvisedMethod_Answers([Values("tie-exact", "periodic-overlap", "mg1k-pareto", "resume-uniform", "par2-exp-det")] string name, [Values(Method.Ctmc, Method.Mrgp)] Method method)
    {
        Model model = Model.Load(Repository.PathOf($"tests/SpnToolkit.Tests/Cases/trust/{name}.spn"));
        bool applies = name == "mg1k-pareto" && method == Method.Mrgp;
        IReadOnlyList<Remedy> remedies = applies ? [] : Assert.Throws<ModelException>(() => model.Solve(new SolveOptions { Method = method, Reduce = ReductionMode.None }))!.Diagnostics[0].Remedies;
        Method advised = applies ? method : Enum.Parse<Method>(remedies[0].Value!, ignoreCase: true);
        Assert.That(model.Solve(new SolveOptions { Method = advised, Threads = 1 }).Method, Is.EqualTo(advised).And.Not.EqualTo(Method.Simulate));
    }

    [Test]
    public void Quantile_InvertsTheCurveOnRandomChains([Range(1, 12)] int seed)
    {
        var random = new Random(seed);
        double first = Math.Exp(6 * random.NextDouble()), second = first * (1.1 + Math.Exp(8 * random.NextDouble())), time = Math.Exp((7 * random.NextDouble()) - 5) / first;
        double p = ((second * -double.ExpM1(-first * time)) - (first * -double.ExpM1(-second * time))) / (second - first);
        Model model = Model.Parse(FormattableString.Invariant($"""
            place a = 1, b, c
            transition ab ~ exp({first}) : a -> b
            transition bc ~ exp({second}) : b -> c
            measure m = quantile_time_to({p}, #c > 0)
            """));
        model.Solve()["m"].Matches(time, 1e-8, truthAccuracy: 1e-11);
    }

    [Test]
    public void Quantile_ExploresOnce()
    {
        Model model = Model.Parse(Queue).WithMeasures("m=quantile_time_to(0.5, #jobs == 4)", "n=steady(#jobs)");
        var context = new SolveContext(new SolveOptions());
        StateSpace space = context.StateSpaceOf(model.Net);
        Engine.Solve(model.Net, context);
        Assert.That(context.KnownStateSpaceOf(model.Net), Is.SameAs(space));
    }

    private sealed class Listener(Action heard) : IProgress<string>
    {
        public void Report(string value) => heard();
    }
}
