namespace SpnToolkit.Solvers.Ctmc;

/// <summary>Nets whose timed transitions are all exponential, as a continuous-time Markov chain.</summary>
internal sealed class CtmcSolver : ISolver
{
    private const double DefaultTolerance = 1e-8;

    public Method Method => Method.Ctmc;

    public string? Obstacle(Problem problem)
    {
        if (problem.Graph.ClockSetOfState is null)
        {
            return null;
        }

        string[] names = [.. problem.Graph.Clocks.Select(clock => $"'{problem.Graph.NameOf(clock)}'").Distinct()];
        return $"{string.Join(", ", names)} {(names.Length == 1 ? "is" : "are")} not exponential";
    }

    public SolverResult Solve(Problem problem)
    {
        var answers = new AnswerSheet(problem.Measures, problem.Options.Tolerance ?? DefaultTolerance);
        TransientQueries.Answer(problem, answers);
        PassageQueries.Answer(problem, answers);
        double[]? distribution = LongRunQueries.Answer(problem, answers);
        return new SolverResult(answers.Require("try a larger --tolerance"), answers.Details) { Distribution = distribution };
    }
}
