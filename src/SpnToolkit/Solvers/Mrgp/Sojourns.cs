using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>What happens in a subordinated chain between two regeneration points (Garg et al., 1996, equations 1 and 2).</summary>
/// <param name="Times">The mean time in each state.</param>
/// <param name="Firings">By running clock, then by state: the probability that the clock runs out there.</param>
internal sealed record Sojourn(double[] Times, double[][] Firings)
{
    public static Sojourn For(SubordinatedChain chain) => For(chain.Count, chain.Clocks.Running.Count);

    public static Sojourn For(TangibleGraph graph) => For(graph.Count, graph.ClockSets.Max(set => set.Running.Count));

    public static Sojourn For(int states, int clocks)
    {
        double[][] firings = new double[clocks][];
        for (int clock = 0; clock < firings.Length; clock++)
        {
            firings[clock] = new double[states];
        }

        return new Sojourn(new double[states], firings);
    }

    public void Clear()
    {
        Array.Clear(Times);
        Array.ForEach(Firings, firings => Array.Clear(firings));
    }
}

/// <summary>
/// Computes sojourns at one level of accuracy. It tries uniformisation with mixed Poisson weights, which stops as soon as the rest cannot
/// matter, and turns to scaling and squaring once that would have been cheaper. Not for several threads at once.
/// </summary>
internal sealed class Sojourns(int level, Work work)
{
    private const double MostOperations = 3e11;
    private const double MostSteps = 8e6;

    private readonly Dictionary<int, Race> races = [];
    private readonly Dictionary<(int Set, double Rate), MixedPoisson> weights = [];
    private double? fastest;
    private SubordinatedChain? squared;
    private Propagator? squaring;
    private (BandedVector Current, BandedVector Next)? walkers;
    private List<RaceEnd> raceEnds = [];

    /// <summary>The relative error that rounding has left in any sojourn so far.</summary>
    public double Rounding { get; private set; } = 4e-15;

    /// <summary>Whether every race so far was all atoms, so that another level would give the same.</summary>
    public bool IsExact { get; private set; } = true;

    public bool UsedSquaring => squaring is not null;

    public Race RaceOf(ClockSet set, TangibleGraph graph)
    {
        if (!races.TryGetValue(set.Id, out Race? race))
        {
            fastest ??= graph.Kinds.Max(kind => kind.IsClock ? 0 : kind.Weight);
            races[set.Id] = race = RaceBuilder.Build(set, level, double.PositiveInfinity, 1e-17 / fastest.Value, work);
            IsExact &= race.IsExact;
        }

        return race;
    }

    /// <summary>Fills in the sojourn that follows an entry into the chain.</summary>
    /// <param name="chain">The chain.</param>
    /// <param name="race">Its race.</param>
    /// <param name="entry">The probability, or the flow, into each state.</param>
    /// <param name="sojourn">Receives the result.</param>
    /// <param name="uses">How many entries into this chain will be followed.</param>
    /// <param name="tolerance">0 for a bound on every entry; else each state is judged by its own remainder, which is enough for a spread entry.</param>
    public void Follow(SubordinatedChain chain, Race race, double[] entry, Sojourn sojourn, int uses, double tolerance = 0)
    {
        if (squared != chain)
        {
            double moves = race.Atoms.Count + (race.IsExact ? 0 : 16 * race.Pieces.Count / Math.Min(1, RelativeWidth(chain)));
            double squaringCost = Propagator.SquaringCost(chain, race.End, uses * moves, work);
            double stepCost = (uses * chain.StepCost) + (race.IsExact ? race.Atoms.Count : 500);
            if (Uniformise(chain, race, entry, sojourn, Math.Clamp(Math.Min(squaringCost, MostOperations) / stepCost, 2000, MostSteps), tolerance))
            {
                return;
            }

            if (squaringCost > 3 * MostOperations)
            {
                throw new LimitException(
                    $"a delay is too long against the rates of the {Numbers.Count(chain.Count)} markings in which it runs");
            }

            (squared, squaring) = (chain, new Propagator(chain, true, 1e-60, work));
            raceEnds = race.Discretise(time => Math.Max(MixedPoisson.StepsWidth(chain.Rate, time, level), time * RelativeWidth(chain)));
        }

        MoveBySquaring(entry, sojourn);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsSpent(SubordinatedChain chain, BandedVector walker, double[] sums, double remainder, double tolerance)
    {
        double[] current = walker.Values;
        double moving = 0, share = Math.Max(tolerance, 1e-17);
        for (int state = walker.First; state < walker.End; state++)
        {
            double rest = chain.IsStill[state] ? 0 : current[state] * remainder;
            if (rest > 1e-295 && rest > share * (sums[state] + rest))
            {
                return false;
            }

            moving += rest;
        }

        for (int state = 0; state < current.Length && tolerance == 0 && moving > 1e-295; state++)
        {
            if (sums[state] + (current[state] * remainder) is > 0 and var whole && moving > 1e-17 * whole)
            {
                return false;
            }
        }

        return true;
    }

    // The sharpest thing that n states can do at time t is about t / √n wide, as an Erlang density is.
    private double RelativeWidth(SubordinatedChain chain) => Math.Min(1, 4 / Math.Sqrt(chain.Count)) / Math.Pow(1.7, level);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Uniformise(SubordinatedChain chain, Race race, double[] entry, Sojourn sojourn, double mostSteps, double tolerance)
    {
        if (!weights.TryGetValue((chain.Clocks.Id, chain.Rate), out MixedPoisson? mix))
        {
            weights[(chain.Clocks.Id, chain.Rate)] = mix = new MixedPoisson(race, chain.Rate, level, work);
        }

        sojourn.Clear();
        if (walkers?.Current.Values.Length != chain.Count)
        {
            walkers = (new BandedVector(chain.Count), new BandedVector(chain.Count));
        }

        var (current, next) = walkers.Value;
        current.CopyFrom(entry);
        int step = 0;
        for (int check = 1; ; step++)
        {
            mix = step < mix.Length ? mix : mix.Longer;
            if (step == check)
            {
                work.Check();
                check += Math.Clamp(step / 16, 2, Math.Max(2, (int)(1e7 / chain.StepCost)));
                bool spent = IsSpent(chain, current, sojourn.Times, mix.LaterTimes[step], tolerance);
                for (int clock = 0; clock < race.Clocks && spent; clock++)
                {
                    spent = IsSpent(chain, current, sojourn.Firings[clock], mix.LaterWins[clock][step], tolerance);
                }

                if (spent)
                {
                    break;
                }

                if (step > mostSteps)
                {
                    return false;
                }
            }

            Add(mix.Times, mix.Wins);
            chain.Step(current, next, work);
            (current, next) = (next, current);
        }

        Add(mix.LaterTimes, mix.LaterWins);
        Rounding = Math.Max(Rounding, 2e-16 * step);
        return true;

        void Add(double[] times, double[][] wins)
        {
            current.AddTo(sojourn.Times, times[step]);
            for (int clock = 0; clock < race.Clocks; clock++)
            {
                current.AddTo(sojourn.Firings[clock], wins[clock][step]);
            }
        }
    }

    private void MoveBySquaring(double[] entry, Sojourn sojourn)
    {
        sojourn.Clear();
        double[] current = (double[])entry.Clone(), survival = new double[raceEnds.Count + 1];
        for (int end = raceEnds.Count - 1; end >= 0; end--)
        {
            survival[end] = survival[end + 1] + Vectors.Sum(raceEnds[end].Wins);
        }

        for (int end = 0; end < raceEnds.Count; end++)
        {
            squaring!.MoveBySquaring(current, Math.Max(0, raceEnds[end].Time - (end == 0 ? 0 : raceEnds[end - 1].Time)), survival[end], sojourn.Times);
            for (int clock = 0; clock < sojourn.Firings.Length; clock++)
            {
                Vectors.AddScaled(sojourn.Firings[clock], raceEnds[end].Wins[clock], current);
            }
        }

        Rounding = Math.Max(Rounding, squaring!.Rounding + (1e-15 * raceEnds.Count));
    }
}
