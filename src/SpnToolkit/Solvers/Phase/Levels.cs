using SpnToolkit.Distributions;
using SpnToolkit.Reachability;

namespace SpnToolkit.Solvers.Phase;

/// <summary>An answer with its error split by cause.</summary>
/// <param name="Answer">The value and the whole error.</param>
/// <param name="Shares">The part that each family's phases cause.</param>
internal sealed record Assessment(Estimate Answer, double[] Shares);

/// <summary>Solves a problem at any choice of phases, and judges a choice by those around it.</summary>
internal sealed class Levels(Questions questions, Family[] families, double tolerance)
{
    private readonly Dictionary<(int Clock, int Phases), (PhaseAxis Axis, double Divergence)> fits = [];
    private readonly Dictionary<PhaseChoice, Level> solved = [];

    public Level At(PhaseChoice choice, bool findsRoughness = false)
    {
        if (!solved.TryGetValue(choice, out Level? level) || (findsRoughness && !level.HasRoughness))
        {
            Fit(choice);
            PhaseAxis[] axes = [.. questions.Graph.Clocks.Select(clock => fits[(clock.Id, choice[clock])].Axis)];
            solved[choice] = level = new Level(questions, axes, tolerance, findsRoughness);
        }

        return level;
    }

    /// <summary>The answers at a choice, with fixed delays extrapolated, and their distance from the model as written.</summary>
    /// <param name="choice">The choice.</param>
    /// <param name="isWorthTrying">Whether a family may be tried at a finer fit than it is to have, which measures its miss more closely.</param>
    public Assessment[] Assess(PhaseChoice choice, Func<Family, PhaseChoice, bool> isWorthTrying)
    {
        Level main = At(choice, findsRoughness: true);

        // Each fit is varied with the other fits halved, where an expansion of three concurrent clocks costs an eighth.
        PhaseChoice coarse = families.Where(family => !family.AreFixed).Aggregate(choice, (lower, family) => lower.Halved(family));
        PhaseChoice[] own = [.. families.Select(family => coarse.With(family, clock => choice[clock]))];
        PhaseChoice[][] ladders = [.. families.Select((family, index) => family.AreFixed
            ? [.. Enumerable.Range(0, choice.Least(family) >= 16 ? 5 : 4).Select(times => choice.Halved(family, times))]
            : FitLadder(family, own[index], isWorthTrying))];
        return [.. main.Answers.Select((answer, query) => double.IsFinite(answer.Value) ? Assess(answer, query) : new Assessment(answer, new double[families.Length]))];

        Assessment Assess(Estimate answer, int query)
        {
            double size = Math.Max(Math.Abs(answer.Value), answer.Magnitude), value = answer.Value;
            double unexplained = answer.Value - ValueAt(coarse);
            double[] shares = new double[families.Length];
            foreach (var (index, family) in families.Index())
            {
                PhaseChoice[] ladder = ladders[index];
                double[] values = Array.ConvertAll(ladder, ValueAt);
                if (family.AreFixed)
                {
                    double noise = ladder.Max(step => At(step).Answers[query].Error), change = Math.Abs(values[0] - values[1]);
                    (value, shares[index]) = Extrapolation.Limit([.. ladder.Select(step => (double)step.Most(family))], values, noise, size);

                    // Beside a jump the answers move ever faster at first, but no further than the roughness allows.
                    shares[index] = double.IsInfinity(shares[index]) && main.Roughness[query] > 4 * change ? change : shares[index];
                }
                else
                {
                    shares[index] = (1.25 * Math.Abs(values[0] - ValueAt(own[index]))) + FitError.Of(values, Shrinkage(family, ladder[0], ladder[1]), Shrinkage(family, ladder[0], ladder[2]), size);
                    unexplained -= ValueAt(own[index]) - ValueAt(coarse);
                }
            }

            // What the fits do only together is laid on those that do most alone, and a rough curve on the sharp delays.
            Blame(shares, Math.Abs(unexplained), family => !family.AreFixed);
            Blame(shares, main.Roughness[query], family => family.Clocks.Any(clock => StateClasses.IsSharp(clock.Delay)));
            return new Assessment(answer with { Value = value, Error = answer.Error + shares.Sum() }, shares);

            double ValueAt(PhaseChoice step) => At(step).Answers[query].Value;
        }
    }

    /// <summary>Three fits of a family, the finest first. The last is clearly worse than the first, even where more phases have stopped helping.</summary>
    private PhaseChoice[] FitLadder(Family family, PhaseChoice top, Func<Family, PhaseChoice, bool> isWorthTrying)
    {
        while (isWorthTrying(family, top.Doubled(family)))
        {
            top = top.Doubled(family);
        }

        PhaseChoice bottom = top.Halved(family, 2);
        while (Shrinkage(family, top, bottom) > 0.5 && bottom.Most(family) > 1)
        {
            bottom = bottom.Halved(family);
        }

        return [top, top.Halved(family), bottom];
    }

    /// <summary>The share of a coarse fit's distance from the truth that is left in a finer one. The root of the divergence bounds that distance (Pinsker).</summary>
    private double Shrinkage(Family family, PhaseChoice fine, PhaseChoice coarse)
    {
        Fit(fine);
        Fit(coarse);
        return family.Clocks.Max(clock => (fits[(clock.Id, fine[clock])].Divergence, fits[(clock.Id, coarse[clock])].Divergence) switch
        {
            ( <= 0, _) => 0,
            var (less, more) => less < more ? Math.Sqrt(less / more) : 1,
        });
    }

    private void Blame(double[] shares, double error, Func<Family, bool> isSuspect)
    {
        int[] suspects = [.. Enumerable.Range(0, families.Length).Where(index => isSuspect(families[index]))];
        double total = suspects.Sum(index => shares[index]);
        foreach (int index in suspects)
        {
            shares[index] += error * (total is > 0 and < double.PositiveInfinity ? shares[index] / total : 1.0 / suspects.Length);
        }
    }

    private void Fit(PhaseChoice choice)
    {
        Clock[] missing = Array.FindAll(questions.Graph.Clocks, clock => !fits.ContainsKey((clock.Id, choice[clock])));
        var made = new PhaseFit[missing.Length];

        // Clocks of one shape wait for the same fit, so one of each goes first. The points of a study run in parallel already.
        int[] leaders = [.. Enumerable.Range(0, missing.Length).Where(i => choice[missing[i]] > 32 && missing[i].Delay is { PhaseType: null, Variance: > 0 })
            .DistinctBy(i => (missing[i].Delay.GetType(), (float)(missing[i].Delay.Variance / missing[i].Delay.Mean / missing[i].Delay.Mean)))];
        if (questions.Problem.Cache is null && leaders.Length > 1)
        {
            questions.Work.For(leaders.Length, i => made[leaders[i]] = FitOf(missing[leaders[i]]));
        }

        foreach (var (index, clock) in missing.Index())
        {
            PhaseFit fit = made[index] ?? FitOf(clock);
            fits[(clock.Id, choice[clock])] = (PhaseAxis.Of(fit.Form), fit.Divergence);
        }

        PhaseFit FitOf(Clock clock) => PhaseFitter.Fit(clock.Delay, choice[clock], questions.Work);
    }
}
