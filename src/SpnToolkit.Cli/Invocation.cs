using System.CommandLine;
using System.CommandLine.Parsing;
using SpnToolkit.Cli.Output;
using SpnToolkit.Distributions;
using SpnToolkit.Formats;
using SpnToolkit.Language;

namespace SpnToolkit.Cli;

/// <summary>One run of a command: its arguments, and the ways to the user.</summary>
internal sealed class Invocation : IDisposable
{
    private readonly ParseResult parsed;
    private readonly FileGuard files;
    private readonly IStatus? status;
    private readonly Dictionary<Option, object?> supplied = [];
    private TimingRegistry? timings;
    private bool holdsCleanup;

    public Invocation(ParseResult parsed, Terminal terminal, FileGuard files)
    {
        (this.parsed, Terminal, this.files) = (parsed, terminal, files);
        TimeLimit = Get(SharedOptions.TimeLimit) is not <= 0 and var seconds ? seconds : throw new ModelException("--time-limit needs a number of seconds above 0");
        Target(SharedOptions.OutputPath);
        Target(SharedOptions.Plot);
        bool isAsked = Get(SharedOptions.Progress);
        status = isAsked && (!terminal.IsInteractive || Environment.GetEnvironmentVariable("TERM") is null or "dumb") ? new StatusLog(terminal.Error)
            : terminal.IsInteractive && (isAsked || !Get(SharedOptions.Quiet)) ? new StatusLine(terminal.Error)
            : null;
    }

    public Terminal Terminal { get; }

    /// <summary>In seconds.</summary>
    public double? TimeLimit { get; }

    /// <summary>The timings of the language, of the toolkit's other libraries, and of each <c>--plugin</c>.</summary>
    public TimingRegistry Timings => timings ??=
        (Get(SharedOptions.Plugin) ?? []).Aggregate(TimingRegistry.Default.With(Aging.WearProcess.Timing), (registry, path) => registry.WithPlugin(path));

    public SolveOptions SolveOptions => new()
    {
        Method = Enum.Parse<Method>(Get(SharedOptions.Method) ?? "auto", ignoreCase: true),
        Reduce = Get(SharedOptions.Reduce) == "none" ? ReductionMode.None : ReductionMode.Auto,
        Tolerance = Get(SharedOptions.Tolerance),
        Phases = (int?)Get(SharedOptions.Phases),
        Step = Get(SharedOptions.Step),
        Seed = Get(SharedOptions.Seed) ?? 1,
        Runs = Get(SharedOptions.Runs),
        Verify = Get(SharedOptions.Verify),
        Threads = (int?)Get(SharedOptions.Threads),
        MaxStates = Get(SharedOptions.MaxStates),
        Wording = Flags.Word,
        Progress = status,
        Cancellation = Terminal.Cancellation,
    };

    public Work Work => SolveOptions.CreateWork();

    /// <summary><c>table</c>, <c>json</c> or <c>csv</c>.</summary>
    public string Format => Get(SharedOptions.Format) ?? Path.GetExtension(Get(SharedOptions.OutputPath))?.ToUpperInvariant() switch
    {
        ".JSON" => "json",
        ".CSV" => "csv",
        _ => "table",
    };

    /// <summary>The value of an option; the default of its type if it was not given, or if the command has no such option.</summary>
    public T? Get<T>(Option<T> option) =>
        supplied.TryGetValue(option, out object? value) ? (T?)value : parsed.GetResult(option) is null ? default : parsed.GetValue(option);

    /// <summary>Goes on as if an option had been given this value.</summary>
    public void Supply<T>(Option<T> option, T value) => supplied[option] = value;

    public string Get(Argument<string> argument) => parsed.GetValue(argument)!;

    /// <summary>The options that were given, but for some, as <c>--name=value</c>: what another process needs to do the same.</summary>
    public IEnumerable<string> GivenOptions(params Option[] except) => parsed.CommandResult.Children.OfType<OptionResult>()
        .Where(given => !given.Implicit && !except.Contains(given.Option))
        .SelectMany(given => given.Tokens.Select(token => $"{given.Option.Name}={token.Value}").DefaultIfEmpty(given.Option.Name));

    /// <summary>For a file that goes with <c>--output</c>: fails now, before hours of work, if it cannot be written or has another use.</summary>
    public void CheckTarget(string path) => files.Reserve(path, SharedOptions.OutputPath.Name);

    /// <summary>The file that an option names for writing, checked as by <see cref="CheckTarget"/>; null if it was not given.</summary>
    public string? Target(Option<string?> option)
    {
        string? path = Get(option);
        if (path is not null)
        {
            files.Reserve(path, option.Name);
        }

        return path;
    }

    /// <summary>Whether the command has read this file, or is to write it.</summary>
    public bool Uses(string path) => files.Knows(path);

    /// <summary>Reads MODEL with <c>--set</c> and <c>--measure</c>, and shows its warnings. A command that solves always gets some measures.</summary>
    /// <param name="extraMeasures">Measures that the command needs, in place of those of <c>--measure</c>.</param>
    public Model LoadModel(IEnumerable<string>? extraMeasures = null)
    {
        string path = Get(SharedOptions.ModelPath);
        string[] measures = [.. extraMeasures ?? Get(SharedOptions.Measure) ?? []];
        var settings = new BindSettings(Timings, [.. (Get(SharedOptions.Set) ?? []).Select(Assignment)], measures.Length > 0 ? [.. measures] : null)
        {
            Origins = (SharedOptions.Set.Name, SharedOptions.Measure.Name),
        };
        var model = ModelFile.Load(path, new ReadOptions(Get(SharedOptions.Net), Get(SharedOptions.Properties)), settings, Terminal.Cancellation);
        foreach (Diagnostic warning in model.Warnings)
        {
            Warn(warning);
        }

        return parsed.CommandResult.Command.Options.Contains(SharedOptions.Method) ? model.OrWithBasicMeasures() : model;
    }

    public void Warn(string message) => Warn(new Diagnostic(message, IsWarning: true));

    public void Warn(Diagnostic warning)
    {
        if (!Get(SharedOptions.Quiet))
        {
            ClearStatus();
            Terminal.Error.WriteLine(Flags.Word(warning));
        }
    }

    /// <summary>Writes the results as <c>--format</c> and <c>--output</c> say.</summary>
    public void Write(IResult result) => WriteText(writer =>
    {
        switch (Format)
        {
            case "json":
                JsonOutput.Write(writer, result.WriteJson);
                break;
            case "csv":
                foreach (object?[] row in result.CsvRows())
                {
                    writer.WriteLine(CsvText.Row(row));
                }

                break;
            default:
                result.WriteTable(writer);
                break;
        }
    });

    /// <summary>Writes to <c>--output</c>, or else to standard output.</summary>
    public void WriteText(Action<TextWriter> write)
    {
        if (Terminal.Cancellation.IsCancellationRequested && !holdsCleanup)
        {
            // This is an unfinished result. The process is not abandoned before it, and any plot of it, is written.
            Terminal.Cleanup.Enter();
            holdsCleanup = true;
        }

        ClearStatus();
        if (Get(SharedOptions.OutputPath) is { } path and not "/dev/stdout")
        {
            AtomicFile.Write(path, write);
        }
        else
        {
            write(Terminal.Out);
            Terminal.Out.Flush();
        }
    }

    /// <summary>Writes part of the results to standard output while the work goes on.</summary>
    public void WritePart(string text)
    {
        if (status is null)
        {
            Emit();
        }
        else
        {
            status.StepAside(Emit);
        }

        void Emit()
        {
            Terminal.Out.Write(text);
            Terminal.Out.Flush();
        }
    }

    /// <summary>Removes the progress line; call it before writing to the terminal.</summary>
    public void ClearStatus() => status?.Clear();

    public void Dispose()
    {
        status?.Dispose();
        if (holdsCleanup)
        {
            Terminal.Cleanup.Exit();
        }
    }

    private static (string Name, string Value) Assignment(string text) => text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value]
        ? (name, value)
        : throw new ModelException($"--set needs NAME=VALUE, not '{text}'");
}
