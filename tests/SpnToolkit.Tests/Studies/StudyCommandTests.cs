using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using SpnToolkit.Cli;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Studies;

public class StudyCommandTests
{
    private static readonly string Machine = Repository.PathOf("models/tutorial/1-repairable.spn");
    private static readonly string Garg = Repository.PathOf("models/papers/garg-1996-time.spn");

    [Test]
    public void Optimize_Json_IsThatOfSolveWithTheBestPoint()
    {
        // 1000 / (1000 + mttr) - 0.01 / mttr is greatest where (1000 + mttr) / mttr is the root of 100,000.
        JsonElement json = Spn.Json("optimize", Machine, "--maximize", "gain=availability - 0.01 / mttr", "--over", "mttr=0.1:100", "--over", "mttf=10:1000");

        Assert.That(json.At("best.mttr").GetDouble(), Is.EqualTo(1000 / (Math.Sqrt(1e5) - 1)).Within(1e-4));
        Assert.That(json.At("parameters.mttr").GetDouble(), Is.EqualTo(json.At("best.mttr").GetDouble()));
        Assert.That(json.At("atBound").EnumerateArray().Select(name => name.GetString()), Is.EqualTo(["mttf"]));
        Assert.That(json.At("measures").EnumerateObject().Select(measure => measure.Name), Is.EqualTo(["availability", "failures_per_year", "gain"]));
        Assert.That(json.At("method").GetString(), Is.EqualTo("ctmc"));
        Assert.That(json.At("flat.mttr").GetArrayLength(), Is.EqualTo(2));
    }

    [Test]
    public void Optimize_BestAtABound_SaysSoInEveryFormat()
    {
        string[] arguments = ["optimize", Machine, "--maximize", "availability", "--measure", "availability", "--over", "mttr=1000:3000", "--integer", "mttr"];

        Outcome csv = Spn.Run([.. arguments, "--format", "csv"]);

        Assert.That(Spn.Run(arguments).Out, Does.Contain("The best mttr is at the lower bound of its range"));
        Assert.That(csv.Out, Does.StartWith("mttr,availability,availability_error\n1000,0.5,"));
        Assert.That(csv.Error, Does.Contain("lower bound"));
    }

    [Test]
    public void Optimize_ObjectiveWithJumps_SaysThatItMayBeLocal()
    {
        string[] arguments = ["optimize", Machine, "--maximize", "availability - 0.002 * ceil(20 / mttr)", "--over", "mttr=1:30"];

        Assert.That(Spn.Run(arguments).Out, Does.Match("Optimum +may be local"));
        Assert.That(Spn.Json(arguments).At("optimality").GetString(), Is.EqualTo("mayBeLocal"));
        Assert.That(Spn.Run([.. arguments, "--format", "csv"]).Error, Does.Contain("may be local, since the model jumps as 'mttr' varies"));
    }

    [TestCase("table", "unfinished: the best point so far")]
    [TestCase("json", "\"unfinished\": true")]
    [TestCase("csv", ",unfinished\n")]
    public void Optimize_Interrupted_PrintsTheBestPointSoFar(string format, string mark)
    {
        // The search is stopped once a progress line shows that points have been solved.
        using var stop = new CancellationTokenSource();
        using StringWriter output = new() { NewLine = "\n" }, error = new CancellingWriter(stop);
        string[] arguments = ["optimize", Machine, "--maximize", "availability", "--over", "mttr=1:2", "--over", "mttf=10:20", "--scan", "316", "--threads", "1", "--progress"];

        int exitCode = Shell.Run([.. arguments, "--format", format], new Terminal(output, error, IsInteractive: false, stop.Token));

        Assert.That(exitCode, Is.EqualTo(130), error.ToString());
        Assert.That(output.ToString(), Does.Contain(mark));
    }

    [TestCase(2, "--maximize MEASURE or --minimize", "--over", "mttr=1:2")]
    [TestCase(2, "only one of", "--maximize", "availability", "--minimize", "availability", "--over", "mttr=1:2")]
    [TestCase(2, "no parameter to vary", "--maximize", "availability")]
    [TestCase(2, "did you mean 'availability'", "--maximize", "availabilty", "--over", "mttr=1:2")]
    [TestCase(2, "--maximize needs an expression", "--maximize", " ", "--over", "mttr=1:2")]
    [TestCase(2, "did you mean 'mttr'", "--maximize", "availability", "--over", "mtrr=1:2")]
    [TestCase(2, "NAME=LOW:HIGH", "--maximize", "availability", "--over", "mttr=1,2")]
    [TestCase(2, "lower end first", "--maximize", "availability", "--over", "mttr=2:1")]
    [TestCase(2, "must be finite", "--maximize", "availability", "--over", "mttr=2:inf")]
    [TestCase(2, "two ranges", "--maximize", "availability", "--over", "mttr=1:2", "--over", "mttr=3:4")]
    [TestCase(2, "which no --over varies", "--maximize", "availability", "--over", "mttr=1:2", "--integer", "mttf")]
    [TestCase(2, "no whole number", "--maximize", "availability", "--over", "mttr=1.2:1.8", "--integer", "mttr")]
    [TestCase(2, "--subject-to:1:12: error", "--maximize", "availability", "--over", "mttr=1:2", "--subject-to", "mttr < 3 + mtf")]
    [TestCase(2, "--subject-to:1:", "--maximize", "availability", "--over", "mttr=1:2", "--subject-to", "mttr <")]
    [TestCase(2, "the limit is 100,000", "--maximize", "availability", "--over", "mttr=1:2", "--over", "mttf=1:2", "--scan", "1000")]
    [TestCase(3, "no point was found that meets the constraints", "--maximize", "availability", "--over", "mttr=1:2", "--subject-to", "availability > 0.9999")]
    public void Optimize_WrongRequest_NamesTheCause(int exitCode, string cause, params string[] arguments)
    {
        Outcome outcome = Spn.Run(["optimize", Machine, .. arguments]);

        Assert.That((outcome.ExitCode, outcome.Out), Is.EqualTo((exitCode, "")));
        Assert.That(outcome.Error, Does.Contain(cause));
    }

    [Test]
    public void Sensitivity_Json_HasTheContractsKeysInRankedOrder()
    {
        JsonElement json = Spn.Json("sensitivity", Machine);

        Assert.That(json.At("sensitivity.availability.mttr.derivative").GetDouble(), Is.EqualTo(-1000.0 / 1008 / 1008).Within(json.At("sensitivity.availability.mttr.derivativeError").GetDouble()));
        Assert.That(json.At("sensitivity.availability.mttr.errorKind").GetString(), Is.EqualTo("estimate"));
        Assert.That(json.At("sensitivity.failures_per_year.mttf.elasticity").GetDouble(), Is.EqualTo(-1000.0 / 1008).Within(1e-8));
        Assert.That(json.At("sensitivity.failures_per_year").EnumerateObject().Select(effect => effect.Name), Is.EqualTo(["mttf", "mttr"]));
    }

    [Test]
    public void Sensitivity_StructuralParameter_IsNamedInEveryFormat()
    {
        string[] arguments = ["sensitivity", Garg, "--parameter", "k", "--parameter", "mu"];

        Assert.That(Spn.Run(arguments).Out, Does.Contain("Left out  k: it changes the net's structure"));
        Assert.That(Spn.Json(arguments).At("leftOut.k").GetString(), Does.Contain("structure"));
        Assert.That(Spn.Run([.. arguments, "--format", "csv"]).Error, Does.Contain("'k' is left out"));
        Assert.That(Spn.Run("sensitivity", Garg, "--parameter", "lamda").Error, Does.Contain("did you mean 'lambda'"));
    }

    [TestCase("best: 0.909091 at mttr = 100, a bound", "optimize", "MODEL", "--minimize", "availability", "--over", "mttr=1:100")]
    [TestCase("Constraint availability > 0.99", "optimize", "MODEL", "--maximize", "mttr", "--over", "mttr=1:100", "--subject-to", "availability > 0.99")]
    [TestCase("mttf: -0.992", "sensitivity", "MODEL")]
    [TestCase("fit with 3 phases", "fit", "weibull(0.5, 1)", "--phases", "3")]
    [TestCase("Distribution function of the fit", "fit", "det(2)", "--phases", "3")]
    public void Plot_EachCommand_WritesAPictureWithItsFinding(string text, params string[] arguments)
    {
        using var folder = new TemporaryFolder();

        Outcome outcome = Spn.Run([.. arguments.Select(argument => argument == "MODEL" ? Machine : argument), "--plot", folder.PathOf("plot.svg")]);

        Assert.That(outcome.ExitCode, Is.Zero, outcome.Error);
        Assert.That(XDocument.Load(folder.PathOf("plot.svg")).Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value), Has.Some.EqualTo(text));
    }

    private sealed class CancellingWriter(CancellationTokenSource stop) : StringWriter(CultureInfo.InvariantCulture)
    {
        public override void Write(ReadOnlySpan<char> buffer)
        {
            base.Write(buffer);
            if (Regex.IsMatch(buffer, "scanning: [0-9,]{2,} points"))
            {
                stop.Cancel();
            }
        }
    }
}
