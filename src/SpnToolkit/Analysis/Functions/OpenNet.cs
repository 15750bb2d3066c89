using SpnToolkit.Nets;
using SpnToolkit.Solvers;
using SpnToolkit.StateSpaces;
using static SpnToolkit.Analysis.Functions.Formulas;

namespace SpnToolkit.Analysis.Functions;

/// <summary>
/// Lets a plan that needs a whole graph work on an unbounded net. What adds tokens is blocked at a cap on their number, and the cap is raised until
/// the answers settle. For the long run, the first cap comes from the net's own long run, so that no drift and no far second mode is missed.
/// </summary>
internal static class OpenNet
{
    private const double Growth = 1.5, LeastRoom = 12, FirstTail = 1e-4;
    private const int MostRounds = 16;

    // About the most states of a further round, once there is an error to give.
    private const long MostChainStates = 600_000, MostClockStates = 30_000;

    public static AnalysisResult Solve(Net net, SolveContext context, Func<Net, AnalysisResult> plan)
    {
        try
        {
            RequireNoPump(net, context);
            return plan(net);
        }
        catch (LimitException limit) when (limit.Kind == LimitKind.Unbounded && context.Options.AllowsReductions)
        {
            return SolveCapped(net, context, plan);
        }
    }

    // The explorer soon proves the net itself unbounded, but not one with an observer's computed arcs.
    private static void RequireNoPump(Net net, SolveContext context)
    {
        try
        {
            _ = context.KnownStateSpaceOf(net)?.Graph ?? Explorer.Explore(net, MostClockStates, context.Work);
        }
        catch (Exception failure) when (failure is LimitException { Kind: not LimitKind.Unbounded } or ModelException or NotApplicableException)
        {
            // The plan meets it again, unless it gets round it.
        }
    }

    private static AnalysisResult SolveCapped(Net net, SolveContext context, Func<Net, AnalysisResult> plan)
    {
        Expr tokens = SumOf(Enumerable.Range(0, net.Places.Count).Select(place => new Tokens(place)));
        double initial = tokens.Evaluate(net.InitialMarking()), room = Math.Max(LeastRoom, Usual(net, tokens, context) - initial);
        AnalysisResult coarse = plan(Capped(net, tokens, initial + room));
        for (int round = 1; ; round++)
        {
            room = Math.Ceiling(room * Growth);
            AnalysisResult fine = plan(Capped(net, tokens, initial + room));
            Estimate[] found = [.. fine.Measures.Zip(coarse.Measures, (now, before) => now with { Error = now.Error + Distance(now, before), ErrorKind = ErrorKind.Estimate })];
            double tolerance = Math.Max(fine.Aim.Tolerance, context.Options.Tolerance ?? DefaultAccuracy.Renewal);
            bool isSettled = fine.Measures.Zip(coarse.Measures).All(pair => Distance(pair.First, pair.Second) <= Math.Max(tolerance * pair.First.Size / 2, pair.First.Error + pair.Second.Error));

            // Answers of 0 may only mean that the cap keeps the process from the goal.
            bool isBlind = found.Any(answer => answer.Value == 0 || double.IsInfinity(answer.Value)) && round < 6;
            if ((isSettled && !isBlind) || round == MostRounds || fine.States.Solved * Growth * Growth > (fine.Class == NetClass.Ctmc ? MostChainStates : MostClockStates))
            {
                return fine.Using(Reduction.Truncation, $"at most {Numbers.Count((long)(initial + room))} tokens") with
                {
                    Measures = found,
                    States = new StateCounts { Kept = fine.States.Solved },
                    Aim = (tolerance, context.Options.Tolerance is not null),
                };
            }

            coarse = fine;
        }
    }

    private static double Distance(Estimate one, Estimate other) => one.Value.Equals(other.Value) ? 0 : Math.Abs(one.Value - other.Value);

    // A number of tokens that is seldom passed.
    private static double Usual(Net net, Expr tokens, SolveContext context)
    {
        SolveContext rough = context with { Options = context.Options with { Tolerance = 0.01 } };
        var query = (Query)net.Measures[0].Value;
        if (query.IsLongRun)
        {
            Estimate usual = new LongRunQuantile(net, new SteadyQuantile(1 - FirstTail, tokens), rough).Solve().Measures[0];
            return double.IsFinite(usual.Error) ? usual.Value + usual.Error : throw new LimitException(LimitKind.Unbounded, "the net is unbounded, and no bound on its tokens was found that seldom matters");
        }

        for (double cap = tokens.Evaluate(net.InitialMarking()) + LeastRoom; ; cap *= 2)
        {
            Query passes = new ReachedBy(query.TimeOrNull() ?? double.PositiveInfinity, tokens.Above(Number(cap)));
            if (BasicAnalysis.Solve(Observer.Asking(Capped(net, tokens, cap + 1), passes), rough with { Scale = FirstTail }).Measures[0].Value <= FirstTail)
            {
                return cap;
            }

            if (cap > MostClockStates)
            {
                throw new LimitException(LimitKind.Unbounded, $"the net is unbounded, and likely to pass {Numbers.Count((long)cap)} tokens", Remedy.Edit("bound it with an inhibitor arc or a guard"));
            }
        }
    }

    private static Net Capped(Net net, Expr tokens, double cap) => net with
    {
        Transitions =
        [
            .. net.Transitions.Select(transition =>
            {
                Expr gain = SumOf(transition.Outputs.Select(arc => arc.Multiplicity)).Minus(SumOf(transition.Inputs.Select(arc => arc.Multiplicity))).Fold();
                Expr fits = Number(cap).Above(tokens);
                return gain is Constant { Value: <= 0 } ? transition : transition with { Guard = (transition.Guard ?? Expr.One).And(gain is Constant ? fits : fits.Or(gain.AtMost(Expr.Zero))) };
            }),
        ],
    };
}
