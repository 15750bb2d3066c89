using SpnToolkit.Analysis;
using SpnToolkit.Nets;

namespace SpnToolkit.Cli;

/// <summary>
/// Most of a small solve's time goes to loading and compiling code. So while one core reads the command line and the model,
/// another solves a net of two markings, and the code is ready when the real net arrives.
/// </summary>
internal static class JitWarmUp
{
    public static void StartFor(string[] arguments)
    {
        if (Environment.ProcessorCount > 1 && arguments is ["check" or "solve" or "sweep" or "optimize" or "sensitivity" or "report", ..])
        {
            // Nobody waits for it, and a failure must not end the process.
            _ = Task.Factory.StartNew(Solve, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    /// <summary>The share of time in one of the two markings.</summary>
    public static Estimate Solve()
    {
        var rate = new ExponentialTiming(Expr.One, Expr.One);
        ValueList<Arc> token = [new Arc(0, Expr.One)];
        var net = new Net(
            [],
            [new Place("p", Expr.One, null)],
            [new Transition("take", rate, token, [], [], null, default, [], null), new Transition("put", rate, [], token, token, null, default, [], null)],
            [new Measure("m", new LongRun(new MarkingReward(new Tokens(0))), null)]);
        return Engine.Solve(net, new SolveContext(new SolveOptions { Threads = 1 }))["m"];
    }
}
