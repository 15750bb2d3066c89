using System.CommandLine;

namespace SpnToolkit.Cli;

/// <summary>A command of <c>spn</c>. One instance serves every run, so it keeps no state but its options.</summary>
internal abstract class SpnCommand : Command
{
    /// <param name="name">The name.</param>
    /// <param name="description">A sentence for the help.</param>
    /// <param name="examples">Whole command lines for the help.</param>
    protected SpnCommand(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;
        AddAll(SharedOptions.Quiet, SharedOptions.Progress, SharedOptions.TimeLimit);

        // The shell calls Run; an action only tells the parser that this command is complete.
        SetAction(_ => { });
    }

    public IReadOnlyList<string> Examples { get; }

    /// <summary>Does the work and gives the exit code. Faults are thrown as <see cref="ModelException"/> or <see cref="LimitException"/>.</summary>
    public abstract int Run(Invocation call);

    protected void AddAll(params IEnumerable<Symbol> symbols)
    {
        foreach (Symbol symbol in symbols)
        {
            if (symbol is Argument argument)
            {
                Arguments.Add(argument);
            }
            else
            {
                Options.Add((Option)symbol);
            }
        }
    }
}
