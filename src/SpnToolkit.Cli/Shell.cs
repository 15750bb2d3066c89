using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace SpnToolkit.Cli;

/// <summary>Parses a command line, runs the command, and turns every failure into a message and an exit code.</summary>
internal static class Shell
{
    private static readonly Command Root = CreateRoot();

    public static int Run(IReadOnlyList<string> arguments, Terminal outer)
    {
        using var interruption = new Interruption(outer);
        Terminal terminal = interruption.Terminal;
        try
        {
            int exitCode = Dispatch(arguments, interruption);
            terminal.Out.Flush();
            return exitCode == ExitCode.Done && interruption.HasLostMessages ? ExitCode.Wrong : exitCode;
        }
        catch (Exception failure)
        {
            (int exitCode, string message) = (interruption.Reason, failure) switch
            {
                (null, _) => Explain(failure),

                // An unfinished result may have failed to reach its file.
                ({ } stop, ModelException wrong) => (stop.ExitCode, $"{Flags.Word(wrong)}\n{stop.Message}"),
                ({ } stop, _) => (stop.ExitCode, stop.Message),
            };
            terminal.Error.WriteLine(message);
            return exitCode;
        }
    }

    private static (int ExitCode, string Message) Explain(Exception failure) => failure switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner),
        ModelException wrong => (ExitCode.Wrong, Flags.Word(wrong)),
        LimitException limit => (ExitCode.Limit, $"error: {Flags.Word(limit)}"),
        OutOfMemoryException => Explain(LimitException.OutOfMemory()),
        IOException or UnauthorizedAccessException => (ExitCode.Wrong, $"error: {failure.Message}"),
        _ when Environment.GetEnvironmentVariable("SPN_TRACE") is "1" => (ExitCode.Defect, failure.ToString()),
        _ => (ExitCode.Defect, $"error: a defect in spn stopped the work ({failure.Message}); set SPN_TRACE=1 for the details to report"),
    };

    private static Command CreateRoot()
    {
        var root = new Command("spn", "Solves stochastic Petri nets, and gives each measure with its error.") { new HelpOption(), new VersionOption() };
        Array.ForEach(CommandList.Create(), root.Subcommands.Add);
        return root;
    }

    private static int Dispatch(IReadOnlyList<string> arguments, Interruption interruption)
    {
        Terminal terminal = interruption.Terminal;
        ParseResult parsed;
        lock (Root)
        {
            parsed = Root.Parse(arguments.Count == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        }

        Command command = parsed.CommandResult.Command;
        if (parsed.Errors.Count > 0 || MistakenOption(parsed, arguments) is not null)
        {
            throw new ModelException($"{Complaint(parsed, arguments)}\nSee '{PathOf(parsed.CommandResult)} --help'.");
        }

        if (command is SpnCommand runnable && parsed.Action == command.Action)
        {
            using var files = new FileGuard();
            using var call = new Invocation(parsed, terminal, files);
            interruption.Watch(call.TimeLimit, solves: command.Options.Contains(SharedOptions.Method), needsOut: call.Get(SharedOptions.OutputPath) is null);
            return runnable.Run(call);
        }

        if (parsed.Action is not HelpAction)
        {
            terminal.Out.WriteLine(typeof(Shell).Assembly.GetName().Version!.ToString(3));
            return ExitCode.Done;
        }

        parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, ProcessTerminationTimeout = null });
        terminal.Out.WriteLine("Examples:");
        foreach (string example in command is SpnCommand leaf ? leaf.Examples : command.Subcommands.OfType<SpnCommand>().SelectMany(sub => sub.Examples.Take(1)))
        {
            terminal.Out.WriteLine($"  {example}");
        }

        return ExitCode.Done;
    }

    private static string PathOf(CommandResult result) => result.Parent is CommandResult parent ? $"{PathOf(parent)} {result.Command.Name}" : result.Command.Name;

    // The parser takes an unknown option for the name of the file.
    private static string? MistakenOption(ParseResult parsed, IReadOnlyList<string> arguments) => arguments.Contains("--") ? null
        : parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens).Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens).FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal));

    private static string Complaint(ParseResult parsed, IReadOnlyList<string> arguments)
    {
        Command command = parsed.CommandResult.Command;
        if (MistakenOption(parsed, arguments)?.Split('=')[0] is { } option)
        {
            return $"'{PathOf(parsed.CommandResult)}' has no option '{option}'{Spelling.Hint(option, command.Options.Select(known => known.Name))}";
        }

        if (command.Subcommands.Count > 0)
        {
            string[] names = [.. command.Subcommands.Select(sub => sub.Name)];
            string hint = parsed.UnmatchedTokens is [var first, ..] ? Spelling.Hint(first, names) : "";
            string cause = parsed.UnmatchedTokens is [var word, ..] ? $"there is no command '{word}'" : "a command is missing";
            return cause + (hint.Length > 0 ? hint : $"; the commands are {string.Join(", ", names)}");
        }

        return parsed.UnmatchedTokens is [var extra, ..] ? $"'{extra}' was not expected here; quote a value that holds spaces"
            : parsed.Errors[0].SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing ? $"the argument {missing.Argument.Name} is missing"
            : parsed.Errors[0].Message;
    }
}
