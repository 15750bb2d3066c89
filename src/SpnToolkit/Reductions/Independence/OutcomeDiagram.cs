namespace SpnToolkit.Reductions.Independence;

/// <summary>
/// The value of a formula as a function of the outcomes of its parts, as a tree of tables. Its law follows by convolution, as in the universal
/// generating function (Ushakov, 1986), with no subtraction. The first tables are the parts' own outcomes; each join makes the next.
/// </summary>
/// <param name="parts">The parts that it reads.</param>
/// <param name="outcomes">Their outcomes.</param>
/// <param name="joins">Each after those of its two tables.</param>
/// <param name="values">The value in each row of the last table.</param>
internal sealed class OutcomeDiagram(int[] parts, LocalOutcomes[] outcomes, OutcomeDiagram.Join[] joins, double[] values)
{
    private const double Rounding = 1.2e-16;

    // Less than this is dropped, since arithmetic on subnormal numbers is slow.
    private const double Negligible = 1e-303;

    private const long MostStepPairs = 50_000_000;

    private readonly double rounding = Rounding * (values.Length + joins.Sum(join => 2.0 + join.MostPairsOfRow()));

    public IReadOnlyList<int> Parts => parts;

    public IReadOnlyList<LocalOutcomes> Outcomes => outcomes;

    public IReadOnlyList<double> Values => values;

    /// <summary>The products that one <see cref="Mean"/> takes.</summary>
    public long Cost { get; } = joins.Sum(join => (long)join.Targets.Length);

    /// <summary>The mean of a function of the value, from the probability of each outcome of each part. Its error covers theirs.</summary>
    public Estimate Mean(Func<int, int, Estimate> probability, Func<double, double> function)
    {
        (var laws, double dropped) = (new (double Value, double Error)[parts.Length + joins.Length][], 0);
        for (int part = 0; part < parts.Length; part++)
        {
            laws[part] = LawOf(part, probability);
        }

        foreach ((int index, Join join) in joins.Index())
        {
            var (left, right, law) = (laws[join.Left], laws[join.Right], new (double Value, double Error)[join.Rows]);
            for (int i = 0; i < left.Length; i++)
            {
                (double p, double e) = left[i];
                dropped += p + e < Negligible ? p + e : 0;
                for (int j = 0; j < right.Length && p + e >= Negligible; j++)
                {
                    ref var sum = ref law[join.Targets[(i * right.Length) + j]];
                    sum = (sum.Value + (p * right[j].Value), sum.Error + (p * right[j].Error) + (e * (right[j].Value + right[j].Error)));
                }
            }

            (laws[parts.Length + index], laws[join.Left], laws[join.Right]) = (law, [], []);
        }

        double mean = 0, error = 0, size = 0;
        foreach (((double p, double e), double value) in laws[^1].Zip(values.Select(function)))
        {
            (mean, size, error) = (mean + (p * value), size + (p * Math.Abs(value)), error + ((e + dropped) * Math.Abs(value)));
        }

        return Estimate.Bounded(mean, error + (rounding * size)) with { Magnitude = size > Math.Abs(mean) ? size : 0 };
    }

    /// <summary>If the value is 0 just when each part has one of its safe outcomes, as in a series system, those outcomes; else null.</summary>
    public bool[][]? SafeOutcomes()
    {
        // An outcome is safe if the others can complete it to a 0.
        bool[][] marks = new bool[parts.Length + joins.Length][];
        marks[^1] = Array.ConvertAll(values, value => value == 0);
        foreach ((int index, Join join) in joins.Index().Reverse())
        {
            (bool[] left, bool[] right) = (marks[join.Left] = new bool[RowsOf(join.Left)], marks[join.Right] = new bool[RowsOf(join.Right)]);
            for (int pair = 0; pair < join.Targets.Length; pair++)
            {
                if (marks[parts.Length + index][join.Targets[pair]])
                {
                    left[pair / right.Length] = right[pair % right.Length] = true;
                }
            }
        }

        foreach ((int index, Join join) in joins.Index())
        {
            (bool[] left, bool[] right) = (marks[join.Left], marks[join.Right]);
            for (int pair = 0; pair < join.Targets.Length; pair++)
            {
                if (left[pair / right.Length] && right[pair % right.Length] && !marks[parts.Length + index][join.Targets[pair]])
                {
                    return null;
                }
            }
        }

        return marks[..parts.Length];
    }

    /// <summary>Whether it is proved that no firing of any part takes the value from another number back to 0.</summary>
    public bool NeverReturnsToZero(Work work)
    {
        var steps = new IReadOnlyCollection<(int From, int To)>?[parts.Length + joins.Length];
        long budget = MostStepPairs;
        foreach ((int index, Join join) in joins.Index())
        {
            (var left, var right, int lefts, int rights) = (StepsOf(join.Left), StepsOf(join.Right), RowsOf(join.Left), RowsOf(join.Right));
            if (left is null || right is null || (budget -= ((long)left.Count * rights) + ((long)right.Count * lefts)) < 0)
            {
                return false;
            }

            work.Check();
            int[] targets = join.Targets;
            steps[parts.Length + index] = left.SelectMany(step => Enumerable.Range(0, rights).Select(j => (From: targets[(step.From * rights) + j], To: targets[(step.To * rights) + j])))
                .Concat(right.SelectMany(step => Enumerable.Range(0, lefts).Select(i => (From: targets[(i * rights) + step.From], To: targets[(i * rights) + step.To]))))
                .Where(step => step.From != step.To).ToHashSet();
            steps[join.Left] = steps[join.Right] = null;
        }

        return steps[^1]!.All(step => values[step.From] == 0 || values[step.To] != 0);

        IReadOnlyCollection<(int From, int To)>? StepsOf(int table) => table < parts.Length ? outcomes[table].Steps : steps[table];
    }

    private int RowsOf(int table) => table < parts.Length ? outcomes[table].Values.Length : joins[table - parts.Length].Rows;

    // The likeliest outcome is 1 less the others, if that is known better. Else its error, times the number of parts, would be the result's.
    private (double Value, double Error)[] LawOf(int part, Func<int, int, Estimate> probability)
    {
        var law = new (double Value, double Error)[RowsOf(part)];
        int likeliest = 0;
        for (int outcome = 0; outcome < law.Length; outcome++)
        {
            Estimate found = probability(part, outcome);
            law[outcome] = (Math.Max(0, found.Value), found.Error);
            likeliest = law[outcome].Value > law[likeliest].Value ? outcome : likeliest;
        }

        (double rest, double error) = (0, Rounding * (law.Length - 1));
        for (int outcome = 0; outcome < law.Length; outcome++)
        {
            (rest, error) = outcome == likeliest ? (rest, error) : (rest + law[outcome].Value, error + law[outcome].Error);
        }

        law[likeliest] = error < law[likeliest].Error ? (Math.Max(0, 1 - rest), error) : law[likeliest];
        return law;
    }

    /// <summary>The table of two others together.</summary>
    /// <param name="Left">The first table.</param>
    /// <param name="Right">The second.</param>
    /// <param name="Rows">How many rows it has.</param>
    /// <param name="Targets">Its row for each row of the first and, within that, each row of the second.</param>
    internal sealed record Join(int Left, int Right, int Rows, int[] Targets)
    {
        public int MostPairsOfRow()
        {
            int[] pairs = new int[Rows];
            foreach (int row in Targets)
            {
                pairs[row]++;
            }

            return pairs.Max();
        }
    }
}
