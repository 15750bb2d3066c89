using SpnToolkit.Numerics.Stationary;
using SpnToolkit.StateSpaces;

namespace SpnToolkit.Solvers.Mrgp;

/// <summary>The steady-state and first-passage queries. They are solved at rising levels of accuracy until two agree.</summary>
internal sealed class EmbeddedAnalysis(Problem problem, AnswerSheet answers, Embedding embedding)
{
    private const int Levels = 6;

    // The chain is solved this much better than the tolerance, since its error enters the difference of two levels as well.
    private const double Margin = 6;

    private TangibleGraph Graph => problem.Graph;

    /// <returns>The long-run distribution, if the problem wants it.</returns>
    public double[]? Answer()
    {
        foreach (int[] sharing in answers.Passages)
        {
            Trial passage = Solve(sharing, answers[sharing[0]].Target.Holds);
            answers.Record(sharing, passage.Answers, passage.Records.For(WorkNames.FirstPassage));
        }

        int[] group = answers.SteadyState;
        if (group.Length == 0 && !problem.WantsDistribution)
        {
            return null;
        }

        Trial longRun = Solve(group, null);
        answers.Record(group, longRun.Answers, longRun.Records.For(WorkNames.LongRun));
        return longRun.Distribution;
    }

    private Trial Solve(int[] group, bool[]? stops)
    {
        List<GraphReward> rewards = [.. group.Select(query => answers[query]).Where(query => query is not PassageProbability && !IsSparse(query)).Select(query => query.Reward)];

        // The absolute value of each reward follows, to give the size of a sum that cancels.
        rewards.AddRange(rewards.ConvertAll(reward => reward.Range().Least < 0 ? reward.Map(Math.Abs) : reward));
        bool keepsTimes = problem.WantsDistribution || group.Any(query => IsSparse(answers[query]));
        var parts = new Regenerations(Graph, stops, joinsClockless: false, problem.Work);
        if (embedding == Embedding.MatrixFree || (embedding == Embedding.BySize && !EmbeddedChain.IsCheap(parts)))
        {
            try
            {
                var hazards = new HazardIteration(parts, rewards, stops is null, answers.Tolerance, problem.Work);
                Trial trial = Refine(group, stops is null, hazards.Improve, hazards.Hint);
                if (embedding == Embedding.MatrixFree || answers.Shortfall(group, trial.Answers) <= 1 || !EmbeddedChain.IsAffordable(parts, problem.Work))
                {
                    return trial;
                }
            }
            catch (LimitException) when (embedding == Embedding.BySize && EmbeddedChain.IsAffordable(parts, problem.Work))
            {
                // The formed chain is slower, but needs no iteration of its own.
            }
        }

        return Refine(group, stops is null, level => EmbeddedChain.Form(parts, rewards, level, stops is null, keepsTimes, problem.Work), null);
    }

    private Trial Refine(int[] group, bool longRun, Func<int, MarkovForm> formAt, Action<double[]>? hint)
    {
        Trial? before = null;

        // The hazards of two levels differ little, and their chains have the same states.
        WarmStart? start = hint is null ? null : new WarmStart();
        for (int level = 0; ; level++)
        {
            MarkovForm form = formAt(level);
            Trial trial = longRun ? LongRun(group, form, hint, start) : Passage(group, form);
            Estimate[] judged = (Estimate[])trial.Answers.Clone();
            for (int i = 0; i < judged.Length && before is not null; i++)
            {
                double change = judged[i].Value.Equals(before.Answers[i].Value) ? 0 : Math.Abs(judged[i].Value - before.Answers[i].Value);
                judged[i] = judged[i] with { Error = judged[i].Error + (2 * change) };
            }

            if (form.IsExact || level == Levels - 1 || (before is not null && answers.Shortfall(group, judged) <= 1))
            {
                return trial with { Answers = judged };
            }

            before = trial;
        }
    }

    private Trial LongRun(int[] group, MarkovForm form, Action<double[]>? hint, WarmStart? start)
    {
        var (weights, details) = LongRunSolver.Distribution(form.Chain, form.Initial, Shortfall, problem.Work, start);
        hint?.Invoke(weights.Values);
        return new Trial(Sums(group, form, weights, form.Rounding), [form.Record, .. details])
        {
            Distribution = problem.WantsDistribution ? form.ToMarkings(weights.Values).Times : null,
        };

        double Shortfall(StateWeights trial) =>
            Margin * Math.Max(answers.Shortfall(group, Sums(group, form, trial, 0)), problem.WantsDistribution ? trial.WorstError() / answers.Tolerance : 0);
    }

    // A vector over the chain for each of many sparse rewards would cost their number times its states. So those are read off the markings.
    private static bool IsSparse(Primitive query) => query is SteadyStateReward { Reward.Terms: not null };

    private Estimate[] Sums(int[] group, MarkovForm form, StateWeights shares, double rounding)
    {
        var dense = new Queue<Estimate>(Finish(shares.Sums(form.Rewards), rounding));
        Sojourn? means = null, errors = null;
        return Array.ConvertAll(group, query => IsSparse(answers[query]) ? Sum(answers[query].Reward.Terms!) : dense.Dequeue());

        Estimate Sum(RewardTerm[] terms)
        {
            means ??= form.ToMarkings(shares.Values);
            errors ??= form.ToMarkings([.. shares.Values.Select((share, state) => share * shares.RelativeError(state))]);
            double sum = 0, size = 0, error = 0;
            foreach (var (state, transition, value) in terms)
            {
                int runner = transition < 0 ? -1 : Regenerations.Runner(Graph.ClocksOf(state), transition);
                var (mean, miss) = runner < 0 ? (means.Times[state], errors.Times[state]) : (means.Firings[runner][state], errors.Firings[runner][state]);
                (sum, size, error) = (sum + (value * mean), size + (Math.Abs(value) * mean), error + (Math.Abs(value) * miss));
            }

            return Finish([new(sum, error), new(size, 0)], rounding + (terms.Length * StateWeights.Roundoff))[0];
        }
    }

    private Trial Passage(int[] group, MarkovForm form)
    {
        PassageResult result = FirstPassage.Solve(
            form.Chain, form.Initial, form.Stops, form.Rewards, trial => Margin * answers.Shortfall(group, AnswersOf(trial, 0)), problem.Work);
        return new Trial(AnswersOf(result, form.Rounding), [form.Record, .. result.Records]);

        Estimate[] AnswersOf(PassageResult trial, double rounding)
        {
            Estimate[] totals = Finish(trial.Rewards, rounding);
            for (int i = 0; i < totals.Length; i++)
            {
                totals[i] = !double.IsFinite(totals[i].Value) ? new Estimate(totals[i].Value + (form.Unbounded?[i] ?? 0), 0)
                    : form.Unbounded?[i] is { } infinity and not 0 ? new Estimate(infinity, 0) { Note = "a delay on the way has an infinite mean" }
                    : totals[i];
            }

            return [.. totals, trial.Reached with { Error = trial.Reached.Error == 0 ? 0 : trial.Reached.Error + (rounding * trial.Reached.Value) }];
        }
    }

    // Joins each sum with that of its absolute values, which stands half the list further on.
    private static Estimate[] Finish(Estimate[] sums, double rounding)
    {
        var joined = new Estimate[sums.Length / 2];
        for (int i = 0; i < joined.Length; i++)
        {
            double size = sums[i + joined.Length].Value;
            joined[i] = new Estimate(sums[i].Value, sums[i].Error + (rounding * size)) { Magnitude = size > Math.Abs(sums[i].Value) * (1 + 1e-6) ? size : 0 };
        }

        return joined;
    }

    private sealed record Trial(Estimate[] Answers, WorkRecord[] Records)
    {
        public double[]? Distribution { get; init; }
    }
}
