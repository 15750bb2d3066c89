using System.Text;
using SpnToolkit.Analysis;
using SpnToolkit.Solvers.Mrgp;
using static System.FormattableString;

namespace SpnToolkit.Tests.Mrgp;

internal sealed class SparseRewardTests
{
    private const int Places = 40;

    // Many measures are read as sparse rewards, and a few of them alone as dense ones.
    [Test]
    public void LongRun_SparseRewardsAgreeWithDenseOnes([Range(1, 4)] int seed, [Values(Embedding.Formed, Embedding.MatrixFree)] Embedding embedding)
    {
        Model model = Ring(seed);
        string[] measures = [.. Enumerable.Range(0, Places).SelectMany(i => (string[])[$"m{i}=steady(#p[{i}] * (#on - 0.3))", $"t{i}=throughput(t[{i}])"])];
        Model all = model.WithMeasures(measures);
        var context = new SolveContext(MrgpSolving.Options);
        Assert.That(context.StateSpaceOf(all.Net).ProblemOf(all.Net, context).Queries.Count(query => query.Reward.Terms is not null), Is.AtLeast(Places));

        Estimate[] sparse = MrgpSolving.Solve(all, embedding).Measures;
        Estimate[] dense = [.. measures.Chunk(Places).SelectMany(few => MrgpSolving.Solve(model.WithMeasures(few), embedding).Measures)];
        foreach (var (one, other, name) in sparse.Zip(dense, measures))
        {
            Assert.That(one.Value, Is.EqualTo(other.Value).Within(one.Error + other.Error), name);
            Assert.That(one.Error, Is.LessThan(1e-8), name);
        }
    }

    // A token goes round, and may skip a place, while a switch flips on its own.
    private static Model Ring(int seed)
    {
        var random = new Random(seed);
        var text = new StringBuilder(Invariant($"place p[{Places}], start = 1, on = 1, off\n"));
        text.AppendLine("transition enter ~ exp(1) : start -> p[0]\ntransition up ~ exp(0.5) : off -> on\ntransition down ~ exp(0.7) : on -> off");
        text.AppendLine(Invariant($"for i in 0..{Places - 1} {{"));
        text.AppendLine(Invariant($"  transition t[i] ~ {(seed % 2 == 0 ? "det(" : "uniform(0, ")}1 + mod(i * {random.Next(2, 9)}, 5)) : p[i] -> p[mod(i + 1, {Places})]"));
        text.AppendLine(Invariant($"  transition skip[i] ~ exp({0.1 + random.NextDouble()}) : p[i] -> p[mod(i + {random.Next(2, 9)}, {Places})] when #on > 0\n}}"));
        return Model.Parse(text.ToString());
    }
}
