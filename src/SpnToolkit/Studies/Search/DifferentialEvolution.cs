namespace SpnToolkit.Studies.Search;

/// <summary>
/// Global minimisation without derivatives by differential evolution, DE/rand/1/bin (Storn and Price, 1997). It needs only the order of
/// points, so jumps, whole numbers and constraints make no difference to it. The seed is fixed.
/// </summary>
internal sealed class DifferentialEvolution(Evaluator evaluator, FeasibilityOrder order)
{
    private const int MostGenerations = 150;

    private readonly Random random = new(1);

    /// <summary>The best point found with this much work.</summary>
    public Trial From(Trial best, double allowed)
    {
        IReadOnlyList<Axis> axes = evaluator.Axes;
        int size = Math.Min(20 + (10 * axes.Count), 100);
        double limit = evaluator.Spent + allowed;
        if (allowed < 5 * size * evaluator.WorkPerPoint)
        {
            return best;
        }

        // A refined point would draw the others into its own dip, so it is left out.
        double[][] population = [.. Enumerable.Range(0, size).Select(_ => axes.Select(_ => random.NextDouble()).ToArray())];
        Trial[] trials = Solve(population);
        for (int generation = 0; generation < MostGenerations && evaluator.Spent < limit && !HasCollapsed(trials); generation++)
        {
            double[][] children = [.. population.Select(parent => ChildOf(parent, population))];
            foreach ((int index, Trial child) in Solve(children).Index().Where(item => order.Compare(item.Item, trials[item.Index]) <= 0))
            {
                (population[index], trials[index]) = (children[index], child);
            }
        }

        return trials.Prepend(best).Min(order)!;
    }

    private bool HasCollapsed(Trial[] trials) => evaluator.Axes.Index().All(
        item => item.Item.PositionOf(trials.Max(trial => trial.Point[item.Index])) - item.Item.PositionOf(trials.Min(trial => trial.Point[item.Index])) < 1e-4);

    private Trial[] Solve(double[][] positions) =>
        evaluator.At([.. positions.Select(ValueList<double> (position) => [.. evaluator.Axes.Select((axis, index) => axis.ValueAt(position[index], 1e-6))])]);

    // A low rate of crossover suits parameters that act apart, and a high one those that act together.
    private double[] ChildOf(double[] parent, double[][] population)
    {
        double[][] others = random.GetItems(population, 3);
        (double weight, double crossover, int always) = (0.3 + (0.6 * random.NextDouble()), random.Next(3) == 0 ? 0.2 : 0.9, random.Next(parent.Length));
        return [.. parent.Select((own, axis) => axis == always || random.NextDouble() < crossover
            ? Math.Clamp(others[0][axis] + (weight * (others[1][axis] - others[2][axis])), own / 4, 1 - ((1 - own) / 4))
            : own)];
    }
}
