using MathNet.Numerics;
using SpnToolkit.Tests.Support;
using static SpnToolkit.Tests.Phase.ByPhases;

namespace SpnToolkit.Tests.Phase;

/// <summary>The stated error covers the miss, fitting included, wherever a closed form gives the truth.</summary>
internal sealed class PhaseErrorTests
{
    private static readonly Dictionary<string, (Func<double, double> Survival, double[] Pieces)> Delays = new()
    {
        ["det(1)"] = (t => t < 1 ? 1 : 0, [0, 1]),
        ["uniform(0.5, 1.5)"] = (t => Math.Clamp(1.5 - t, 0, 1), [0, 0.5, 1.5]),
        ["weibull(2.5, 1)"] = (t => Math.Exp(-Math.Pow(t, 2.5)), [0, 1, 6]),
        ["lognormal(0, 0.5)"] = (t => t <= 0 ? 1 : SpecialFunctions.Erfc(Math.Log(t) * Math.Sqrt(2)) / 2, [0, 1, 8, 80]),
        ["gamma(0.5, 0.5)"] = (t => SpecialFunctions.Erfc(Math.Sqrt(t / 2)), [0, 1, 8, 80]),
    };

    private static IEnumerable<string> Timings => Delays.Keys;

    [Test]
    public void Solve_QueueWithRoomForTwo_ErrorCoversTheMiss([ValueSource(nameof(Timings))] string timing, [Values(1, 2, 7, 20, null)] int? phases)
    {
        Solution solution = Solve($"place q transition arrive ~ exp(2) : -> q inhibit 2*q transition serve ~ {timing} : q -> measure idle = steady(#q == 0)", phases);
        double quiet = 1 - (2 * Mean(timing, double.MaxValue, t => Math.Exp(-2 * t)));
        solution["idle"].Matches(quiet / (quiet + (2 * Mean(timing, double.MaxValue, _ => 1))), phases is null ? 1e-3 : 3, 1e-10);
    }

    [Test]
    public void Solve_LifetimeAgainstATimer_ErrorCoversTheMiss([ValueSource(nameof(Timings))] string timing, [Values(1, 2, 16, 32)] int phases)
    {
        Solution solution = Solve(
            $"""
            place up = 1, broken, planned
            transition fail ~ {timing} : up -> broken
            transition timer ~ det(0.7) : up -> planned
            transition repair ~ exp(1) : broken -> up
            transition restart ~ exp(10) : planned -> up
            measure availability = steady(#up)
            measure failures = throughput(fail)
            """,
            phases);
        double uptime = Mean(timing, 0.7, _ => 1), lasts = Delays[timing].Survival(0.7), cycle = uptime + (1 - lasts) + (lasts / 10);
        solution["availability"].Matches(uptime / cycle, 1, 1e-10);
        Assert.That(solution["failures"].Value, Is.EqualTo((1 - lasts) / cycle).Within(solution["failures"].Error + 1e-10));
    }

    [Test]
    public void Solve_EventThatOnlyTheFarTailBringsAbout_ErrorCoversTheMiss([Values(20, 50, 100)] int room)
    {
        Model model = Repository.Model("classic/mg1k").With("K", room).With("lambda", 0.5).WithMeasures("blocking");
        Estimate blocking = model.Solve(Options with { Phases = 32 })["blocking"];
        Assert.That(blocking.Value, Is.EqualTo(model.Solve(Options with { Method = Method.Mrgp })["blocking"].Value).Within(blocking.Error));
        Assert.That(blocking.Error, Is.LessThan(1e-7));
    }

    [Test]
    public void Solve_LongQueue_HasTheMeanOfPollaczekAndKhinchine()
    {
        Solution solution = Repository.Model("classic/mg1k").With("K", 1500).WithMeasures("customers").Solve(Options);
        solution["customers"].Matches(0.8 + (0.64 * 1.25 / 0.4), 1e-4);
        Assert.That(solution.Details, Does.Contain("aggregation"));
    }

    [Test]
    public void Solve_FixedDelay_IsExtrapolatedToTheToleranceAskedFor()
    {
        Model model = Model.Parse("""
            place job = 1, down, done
            transition work ~ det(2) : job -> done
            transition fail ~ exp(3) : job -> down
            transition fix ~ exp(1) : down -> job
            measure finish = mean_time_to(#done)
            """);
        double truth = 4.0 / 3 * (Math.Exp(6) - 1);
        model.Solve(Options)["finish"].Matches(truth, 5e-5);
        model.Solve(Options with { Tolerance = 1e-8 })["finish"].Matches(truth, 1e-8);
    }

    [TestCase(0.5)]
    [TestCase(0.99)]
    [TestCase(1)]
    [TestCase(1.001)]
    [TestCase(2.5)]
    public void Solve_TimeNearAJump_ErrorCoversTheMiss(double time)
    {
        Solution solution = Solve(FormattableString.Invariant($"""
            place waiting = 1, on, off
            transition start ~ det(1) : waiting -> on
            transition stop ~ exp(1) : on -> off
            measure now = at({time}, #on)
            measure total = accumulated({time}, #on)
            measure starts = firings({time}, start)
            measure ended = reached_by({time}, #off)
            measure least = lowest({time}, 1 - #on)
            """), phases: 256);
        double on = time < 1 ? 0 : Math.Exp(1 - time), started = time < 1 ? 0 : 1;
        foreach (var (name, truth) in new[] { ("now", on), ("total", started - on), ("starts", started), ("ended", started - on), ("least", 1 - started) })
        {
            Assert.That(solution[name].Value, Is.EqualTo(truth).Within(solution[name].Error), name);
        }
    }

    [Test]
    public void Solve_RippleThatPhasesWipeOut_IsInTheError()
    {
        Solution solution = Solve("place a = 1, b transition go ~ det(3) : a -> b transition back ~ det(1) : b -> a measure late = at(400.5, #a)", phases: 32);
        Assert.That(solution["late"].Value, Is.EqualTo(1).Within(solution["late"].Error));
    }

    [TestCase(1)]
    [TestCase(1.02)]
    public void Solve_JoinOfLikeDelays_ErrorCoversTheKink(double other)
    {
        Solution solution = Solve(FormattableString.Invariant($"""
            place a = 1, b = 1, done
            transition one ~ det(1) : a -> done
            transition two ~ det({other}) : b -> done
            measure both = mean_time_to(#done == 2)
            """), phases: 64);
        solution["both"].Matches(other, 0.1);
    }

    [Test]
    public void Solve_ToleranceOutOfReach_IsALimit()
    {
        Model model = Model.Parse("place p = 1 transition t ~ uniform(1, 2) : p -> measure early = reached_by(1.1, #p == 0)");
        Assert.That(() => model.Solve(Options with { Tolerance = 1e-9, MaxStates = 40 }), Throws.TypeOf<LimitException>().With.Message.Contains("'early'"));
    }

    /// <summary>The integral of the survival function times a weight, up to a time.</summary>
    private static double Mean(string timing, double until, Func<double, double> weight)
    {
        var (survival, pieces) = Delays[timing];
        return pieces.Zip(pieces.Skip(1), (from, to) => Integral(t => survival(Math.Min(t, Math.BitDecrement(to))) * weight(t), from, Math.Min(to, until))).Sum();
    }
}
