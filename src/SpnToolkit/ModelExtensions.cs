using SpnToolkit.Nets;
using SpnToolkit.Structure;
using SpnToolkit.Studies;
using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit;

/// <summary>What can be done with a model besides solving it.</summary>
public static class ModelExtensions
{
    /// <summary>Gives the places, transitions and arcs, with loops unrolled. It explores no marking.</summary>
    public static NetDescription Inspect(this Model model) => new(model.Net);

    /// <summary>Finds the class, bounds, invariants, dead transitions and deadlocks. A graph that is too large gives a report with a <see cref="CheckReport.Limit"/>.</summary>
    /// <param name="model">The model.</param>
    /// <param name="find">A condition on the marking, such as <c>#p > 0</c>, to find a shortest firing sequence to.</param>
    /// <param name="options">The state limit, the threads, progress and cancellation.</param>
    /// <exception cref="ModelException">The condition is wrong, or a fault shows in some marking.</exception>
    public static CheckReport Check(this Model model, string? find = null, SolveOptions? options = null) =>
        new(model.Explore(find, nameof(find), options ?? new SolveOptions()), model.Warnings);

    /// <summary>
    /// As <see cref="Model.Sweep"/>, but saves each row the moment it is finished. If the file holds rows of this sweep, they are not solved
    /// again, so the same call starts a sweep and resumes it. The file is locked while the rows are read, and no row in it is ever discarded.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="grid">The points.</param>
    /// <param name="path">The saved sweep, in the format of the command's <c>FILE.sweep</c>.</param>
    /// <param name="options">How to solve.</param>
    /// <exception cref="ModelException">The grid does not suit the model; or, when the rows are read, the file cannot be written or holds something else.</exception>
    public static IEnumerable<SweepRow> SweepAndSave(this Model model, SweepGrid grid, string path, SolveOptions? options = null)
    {
        if (options is { Probabilities: true })
        {
            throw new ModelException("a saved sweep holds no probabilities of markings", null, Remedy.Omit(nameof(SolveOptions.Probabilities)));
        }

        AtomicFile.CheckWritable(path);
        var plan = new SweepPlan(model, grid, options ?? new SolveOptions());
        return WorkPool.InOrder(plan.Counted(Rows()), row => row.Index);

        IEnumerable<SweepRow> Rows()
        {
            using var journal = new SweepJournal(path, plan);
            Dictionary<int, SweepRow> saved = journal.Resume().DistinctBy(row => row.Index).ToDictionary(row => row.Index);
            foreach (SweepRow row in saved.Values)
            {
                yield return row;
            }

            plan.Progress.RestartClock();
            foreach (SweepRow row in plan.Solve(point => !saved.ContainsKey(point)))
            {
                journal.Append(row);
                yield return row;
            }
        }
    }

    /// <summary>The check with its graph. Messages about the condition give <paramref name="origin"/> as their file.</summary>
    internal static NetCheck Explore(this Model model, string? find, string origin, SolveOptions options) =>
        new(model.Net, find is null ? null : Condition(model, find, origin), options.MaxStates, options.CreateWork());

    // A condition is what a measure function takes, so it is bound as one; messages then point into the user's own text.
    private static Expr Condition(Model model, string condition, string origin)
    {
        const string Start = "_find=mean_time_to(";
        try
        {
            return model.WithMeasures($"{Start}{condition})").Net.Measures[0].Value is AccumulatedUntil query
                ? query.Condition
                : throw new ModelException($"{origin} needs one condition on the marking, such as '#p > 0'");
        }
        catch (ModelException fault)
        {
            throw new ModelException([.. fault.Diagnostics.Select(diagnostic => diagnostic.Location is { } at && at.File == model.Settings.Origins.Measures
                ? diagnostic with { Location = at with { File = origin, Column = Math.Max(1, at.Column - Start.Length), LineText = condition } }
                : diagnostic)]);
        }
    }
}
