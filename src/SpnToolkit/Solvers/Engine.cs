namespace SpnToolkit.Solvers;

/// <summary>Picks a method, runs it, and says why.</summary>
internal static class Engine
{
    public static Solution Solve(Problem problem) => throw new NotImplementedException();
}
