using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Phase;

/// <summary>An answer with its error split by cause.</summary>
/// <param name="Answer">The value and the whole error.</param>
/// <param name="Shares">The part that each family's phases cause.</param>
internal sealed record Assessment(Estimate Answer, double[] Shares);

/// <summary>Solves a problem at any choice of phases, and judges a choice by those around it.</summary>
internal sealed class ErrorEstimator(Regions regions, Fits fits, Family[] families, double tolerance, Estimate[]? knownTimed = null)
{
    private readonly Problem problem = regions.Problem;
    private readonly Dictionary<PhaseChoice, ExpansionSolution> solved = [];

    /// <summary>How each query was extrapolated at each choice that was assessed.</summary>
    public Dictionary<(PhaseChoice Choice, int Query), RichardsonFormula> Formulas { get; } = [];

    /// <summary>About how many operations all the expansions have taken.</summary>
    public double Cost { get; private set; }

    public ExpansionSolution At(PhaseChoice choice, bool findsRoughness = false)
    {
        if (!solved.TryGetValue(choice, out ExpansionSolution? level) || (findsRoughness && !level.HasRoughness))
        {
            solved[choice] = level = Solve(fits.AxesOf(choice), findsRoughness);
        }

        return level;
    }

    /// <summary>The answers at a choice, with fixed delays extrapolated, and their distance from the model as written.</summary>
    /// <param name="choice">The choice.</param>
    /// <param name="isWorthTrying">Whether a family may be tried at a finer fit than it is to have, which measures its miss more closely.</param>
    public Assessment[] Assess(PhaseChoice choice, Func<Family, PhaseChoice, bool> isWorthTrying)
    {
        ExpansionSolution main = At(choice, findsRoughness: true);

        // Each fit is varied with the other fits halved, where an expansion of three concurrent clocks costs an eighth.
        PhaseChoice coarse = families.Where(family => !family.AreFixed).Aggregate(choice, (lower, family) => lower.Halved(family));
        PhaseChoice[] own = [.. families.Select(family => coarse.With(family, clock => choice[clock]))];
        FitError?[] judges = [.. families.Select((family, index) => family.AreFixed ? null : new FitError(problem.Graph, fits, family, Finest(family, own[index])))];
        FarTail?[] tails = [.. problem.Graph.Clocks.Select(clock => fits.TailOf(clock, choice))];
        ExpansionSolution tailed = tails.All(tail => tail is null) ? At(coarse)
            : Solve([.. fits.AxesOf(coarse).Zip(tails, (axis, tail) => tail?.AddedTo(axis) ?? axis)], findsRoughness: false);
        return [.. main.Answers.Select((answer, query) => double.IsFinite(answer.Value) && (knownTimed is null || !problem.Queries[query].IsTransient)
            ? Assess(answer, query)
            : new Assessment(answer, new double[families.Length]))];

        Assessment Assess(Estimate answer, int query)
        {
            double size = Math.Max(Math.Abs(answer.Value), answer.Magnitude), value = answer.Value;
            double unexplained = answer.Value - ValueAt(coarse);
            double[] shares = new double[families.Length];
            foreach (var (index, family) in families.Index())
            {
                if (judges[index] is { } judge)
                {
                    double[] values = [.. judge.Levels.Select(ValueAt)];
                    shares[index] = (1.25 * Math.Abs(values[0] - ValueAt(own[index]))) + judge.Of(problem.Queries[query], values, size);
                    unexplained -= ValueAt(own[index]) - ValueAt(coarse);
                }
                else
                {
                    (value, shares[index]) = Extrapolate(choice, family, query, size);
                }
            }

            // What the fits do only together is laid on those that do most alone, and a rough curve on the delays that are blurred.
            Blame(shares, Math.Abs(unexplained), family => !family.AreFixed);
            Blame(shares, Math.Abs(tailed.Answers[query].Value - ValueAt(coarse)), family => family.Clocks.Any(clock => tails[clock.Id] is not null));
            Blame(shares, main.Roughness[query], family => family.Clocks.Any(clock => Fits.Blurs(clock, choice[clock])));
            return new Assessment(WithinRange(problem.Queries[query], answer with { Value = value, Error = answer.Error + shares.Sum() }, main.Roughness[query]), shares);

            double ValueAt(PhaseChoice step) => At(step).Answers[query].Value;
        }

        PhaseChoice Finest(Family family, PhaseChoice step) => isWorthTrying(family, step.Doubled(family)) ? Finest(family, step.Doubled(family)) : step;
    }

    // A level lies within the range of its reward. Blurring can only raise a least value, so a rough one is given from the low end.
    private static Estimate WithinRange(Primitive query, Estimate answer, double roughness)
    {
        if (!query.IsLevel || !query.IsTransient || !double.IsFinite(answer.Error))
        {
            return answer;
        }

        double least = query.Reward.Rates.Min(), most = query.Reward.Rates.Max();
        double low = Math.Clamp(answer.Value - answer.Error, least, most), high = Math.Clamp(answer.Value + answer.Error, least, most);
        return query is MinimumReward && roughness > DefaultAccuracy.ThreeDigits * answer.Size
            ? answer with { Value = low, Error = high - low, Note = "phases blur the dips of the curve, so this is the lowest that it may be" }
            : answer with { Error = Math.Min(answer.Error, Math.Max(answer.Value - least, most - answer.Value) + (1e-15 * answer.Size)) };
    }

    private ExpansionSolution Solve(PhaseAxis[] axes, bool findsRoughness)
    {
        var solution = new ExpansionSolution(regions, axes, tolerance, findsRoughness, knownTimed);
        Cost += solution.Cost;
        return solution;
    }

    private (double Value, double Error) Extrapolate(PhaseChoice choice, Family family, int query, double size)
    {
        PhaseChoice[] levels = [.. Enumerable.Range(0, choice.Least(family) >= 16 ? 5 : 4).Select(times => choice.Halved(family, times))];
        Estimate[] answers = [.. levels.Select(step => At(step).Answers[query])];
        double[] phases = [.. levels.Select(step => (double)step.Most(family))], values = [.. answers.Select(answer => answer.Value)];
        var (value, error) = Extrapolation.Limit(phases, values, answers.Max(answer => answer.Error), size);
        RichardsonFormula formula = RichardsonFormula.Behind(value, phases, values);
        if (KeptFormula(query) is { } kept && kept.Limit(phases, values) is { } even)
        {
            (value, error, formula) = (even, error + Math.Abs(even - value), kept);
        }

        Formulas[(choice, query)] = formula;
        error = problem.Synchrony.HasTies ? Math.Max(error, Extrapolation.MissAtTies(value, phases, values)) : error;

        // Beside a jump the answers move ever faster at first, but no further than the roughness allows.
        double change = Math.Abs(answers[0].Value - answers[1].Value);
        return (value, double.IsInfinity(error) && At(choice).Roughness[query] > 4 * change ? change : error);
    }

    private RichardsonFormula? KeptFormula(int query) => problem.Options.Resolution?.Formulas is { } kept
        ? problem.Measures.UsesOf(query).Select(kept.GetValueOrDefault).FirstOrDefault(formula => formula is not null)
        : null;

    private void Blame(double[] shares, double error, Func<Family, bool> isSuspect)
    {
        int[] suspects = [.. Enumerable.Range(0, families.Length).Where(index => isSuspect(families[index]))];
        double total = suspects.Sum(index => shares[index]);
        foreach (int index in suspects)
        {
            shares[index] += error * (total is > 0 and < double.PositiveInfinity ? shares[index] / total : 1.0 / suspects.Length);
        }
    }
}
