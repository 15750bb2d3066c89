using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using SpnToolkit.Formats;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Formats;

public class ChainExportTests
{
    // It starts in 'a' with probability 1/4; 'twice' adds to the rate of 'go', and 'stay' changes nothing.
    private const string TwoStarts = """
        place start = 1, a, b, clock
        transition toA ~ immediate(1) : start -> a
        transition toB ~ immediate(3) : start -> b
        transition go ~ exp(2) : a -> b
        transition twice ~ exp(0.5) : a -> b
        transition stay ~ exp(7) : a -> a
        transition stop ~ exp(1) : b -> clock
        measure wait = mean_time_to(#clock > 0), ratio = firings(2, toB) / 2
        """;

    // PRISM 4 reads these files and gives wait = 1.1 and ratio = 0.375.
    [Test]
    public void Prism_WritesEachFileAndWeighsTheStarts()
    {
        using var folder = new TemporaryFolder();
        Assert.That(ModelFile.Save(Model.Parse(TwoStarts), folder.PathOf("x.tra")).Single().Message, Does.Contain("one of 2 states"));
        Assert.That(Text("x.tra"), Is.EqualTo("3 2\n0 1 2.5\n1 2 1\n"));
        Assert.That(Text("x.sta"), Is.EqualTo("(start,a,b,clock_2)\n0:(0,1,0,0)\n1:(0,0,1,0)\n2:(0,0,0,1)\n"));
        Assert.That(Text("x.lab"), Is.EqualTo("0=\"init\" 1=\"deadlock\" 2=\"wait_goal\"\n0: 0\n1: 0\n2: 1 2\n"));
        Assert.That(Text("x3.srew"), Is.EqualTo("# Reward structure \"initial\"\n# State rewards\n3 2\n0 0.25\n1 0.75\n"));
        Assert.That(Text("x.dist"), Is.EqualTo("0.25\n0.75\n0\n"));
        Assert.That(Text("x.props"), Does.Contain("\"wait\": filter(sum, (R{\"initial\"}=? [ I=0 ]) * (R{\"wait\"}=? [ F \"wait_goal\" ]), \"init\");")
            .And.Contain("0.75 + (R{\"ratio_1\"}=? [ C<=2 ])").And.Contain("\"ratio\": \"ratio_1\" / 2;"));

        string Text(string name) => File.ReadAllText(folder.PathOf(name));
    }

    [Test]
    public void Drn_DrawsSeveralStartsInAStateOfItsOwn()
    {
        Assert.That(Files.Write(Model.Parse(TwoStarts).WithMeasures("wait"), ModelFormat.Drn), Does.Contain("@type: Markov Automaton").And.EndWith(
            "@nr_states\n4\n@nr_choices\n4\n@model\nstate 0 !2.5 [1]\n//[0,1,0,0]\n\taction 0\n\t\t1 : 1\nstate 1 !1 [1]\n//[0,0,1,0]\n\taction 0\n\t\t2 : 1\n"
            + "state 2 !1 [1] deadlock wait_goal\n//[0,0,0,1]\n\taction 0\n\t\t2 : 1\nstate 3 !0 [0] init\n\taction 0\n\t\t0 : 0.25\n\t\t1 : 0.75\n"));
        Assert.That(Files.Write(Model.Parse("place p = 1 transition t ~ exp(3) : p ->"), ModelFormat.Drn),
            Does.Contain("@type: CTMC").And.Contain("state 0 !3 init\n//[1]\n\taction 0\n\t\t1 : 3\n"));
    }

    [Test]
    public void Drn_WithRewardsOverTimeAndARandomStartIsAChainWithTheSameValues()
    {
        string drn = Files.Write(Model.Load(Files.Sample("drn-random-start.spn")), ModelFormat.Drn);
        Assert.That(drn, Does.Contain("@type: CTMC").And.Contain("\"later\": R{\"later\"}=? [ I=1 ];"));
        Assert.That(ExpectedReward(drn, 1), Is.EqualTo(Math.Exp(-1) / 2).Within(1e-8));

        // With a start in 'a', that place is left at the rate 2.5.
        drn = Files.Write(Model.Parse(TwoStarts).WithMeasures("m=at(0.5, #a)", "n=reached_by(1, #b > 0)"), ModelFormat.Drn);
        Assert.That(ExpectedReward(drn, 0.5), Is.EqualTo(Math.Exp(-1.25) / 4).Within(1e-8));
        Assert.That(drn, Does.Contain("\"n\" is left out"));
    }

    [Test]
    public void Drn_DeclaresLabelsAndRewardsThatNoStateHas() => Assert.That(
        Files.Write(Model.Load(Files.Sample("drn-empty-label.spn")), ModelFormat.Drn),
        Does.Contain("@nr_states\n3\n").And.Contain("state 2 !1 [1] both_down_goal\n").And.EndWith("\t\t2 : 1\n"));

    // Delays that are phase-type already make the chain exact, so dense algebra on the files must give the solvers' values.
    [Test]
    public void MatrixMarket_OfRandomNetsGivesTheSolversValues()
    {
        for (int seed = 0; seed < 30; seed++)
        {
            string text = RandomNets.Text(seed, (RandomClocks)(seed % 3)).Replace("memory repeat", "memory resume", StringComparison.Ordinal);
            text = string.Join('\n', text.Split('\n').Select(line => !line.StartsWith("transition g", StringComparison.Ordinal) ? line
                : line[..16] + (line[12] == '0' ? "erlang(2, 3)" : "hyperexp([0.4, 0.6], [1, 3])") + line[line.IndexOf(" :", StringComparison.Ordinal)..]));
            Model model = Model.Parse(text).WithMeasures($"flow=throughput({(seed % 3 == 0 ? "ring0" : "g0")})", "now=at(0.75, 1 + #p0)");
            Matrix<double> generator = Read(Files.Write(model, ModelFormat.Mtx)), start = Read(Files.Write(model, ModelFormat.Mtx, file: 1)).Transpose();
            Matrix<double> rewards = Read(Files.Write(model, ModelFormat.Mtx, file: 3));
            Solution solution = model.Solve(new SolveOptions { Threads = 1 });
            Assert.That(generator.RowSums().AbsoluteMaximum(), Is.LessThan(1e-12));
            Assert.That((start * Exponential(generator, 0.75, 16) * rewards)[0, 1], Is.EqualTo(solution["now"].Value).Within(1e-6), text);
            Assert.That((start * Exponential(generator, 1e5, 24) * rewards)[0, 0], Is.EqualTo(solution["flow"].Value).Within(1e-6), text);
        }
    }

    [Test]
    public void Chain_HasTheStatesOfThePhaseMethodWithinTheLimit()
    {
        using var folder = new TemporaryFolder();
        Model model = Repository.Model("papers/garg-1996-time");
        Assert.That(ModelFile.Save(model, folder.PathOf("x.tra"), options: new SolveOptions { Phases = 10 }).Single().Message, Does.Contain("approximates"));
        Assert.That(File.ReadLines(folder.PathOf("x.tra")).First(), Does.StartWith("483 "), "42 of the 105 markings have the timer's ten phases");
        Assert.That(() => ModelFile.Save(model, folder.PathOf("y.tra"), options: new SolveOptions { Phases = 10, MaxStates = 482 }), Throws.TypeOf<LimitException>());
        Assert.That(Directory.GetFiles(folder.Path, "y*"), Is.Empty);
    }

    // The first reward at a time, from the one initial state of a DRN file.
    private static double ExpectedReward(string drn, double time)
    {
        string[] states = drn.Split("\nstate ")[1..];
        Matrix<double> generator = Matrix<double>.Build.Dense(states.Length, states.Length);
        foreach ((int from, string state) in states.Index())
        {
            foreach (string[] edge in state.Split('\n').Select(line => line.Split(" : ")).Where(parts => parts.Length == 2))
            {
                generator[from, (int)Number(edge[0])] += Number(edge[1]);
                generator[from, from] -= Number(edge[1]);
            }
        }

        int start = states.Index().Single(state => state.Item.Contains(" init", StringComparison.Ordinal)).Index;
        return Exponential(generator, time, 16).Row(start) * Vector<double>.Build.DenseOfEnumerable(states.Select(state => Number(state.Split('[', ',', ']')[1])));

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    // exp(Q t) by a Taylor series for a short step, squared so many times.
    private static Matrix<double> Exponential(Matrix<double> generator, double time, int squarings)
    {
        Matrix<double> step = generator * Math.ScaleB(time, -squarings), result = Matrix<double>.Build.DenseIdentity(step.RowCount) + step + (step * step / 2);
        for (int i = 0; i < squarings; i++)
        {
            result *= result;
        }

        return result;
    }

    private static Matrix<double> Read(string text)
    {
        double[][] lines = [.. text.TrimEnd().Split('\n').Where(line => line[0] != '%')
            .Select(line => Array.ConvertAll(line.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture)))];
        (int rows, int columns) = ((int)lines[0][0], (int)lines[0][1]);
        Assert.That(lines, Has.Length.EqualTo(1 + (lines[0].Length == 3 ? lines[0][2] : rows * columns)));
        return lines[0].Length == 3
            ? Matrix<double>.Build.DenseOfIndexed(rows, columns, lines.Skip(1).Select(entry => ((int)entry[0] - 1, (int)entry[1] - 1, entry[2])))
            : Matrix<double>.Build.DenseOfColumnMajor(rows, columns, lines.Skip(1).Select(entry => entry[0]));
    }
}
