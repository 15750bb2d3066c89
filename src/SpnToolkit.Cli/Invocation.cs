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
    private readonly StatusLine? status;
    private readonly Dictionary<Option, object?> supplied = [];
    private TimingRegistry? timings;

    public Invocation(ParseResult parsed, Terminal terminal)
    {
        (this.parsed, Terminal) = (parsed, terminal);
        foreach (string? path in (string?[])[Get(SharedOptions.OutputPath), Get(SharedOptions.Plot)])
        {
            if (path is not null)
            {
                CheckTarget(path);
            }
        }

        status = terminal.IsInteractive && !Get(SharedOptions.Quiet) ? new StatusLine(terminal.Error) : null;
    }

    public Terminal Terminal { get; }

    /// <summary>The timings of the language, of the toolkit's other libraries, and of each <c>--plugin</c>.</summary>
    public TimingRegistry Timings => timings ??= Plugins.Load(TimingRegistry.Default.With(Aging.WearProcess.Timing), Get(SharedOptions.Plugin) ?? []);

    public SolveOptions SolveOptions => new()
    {
        Method = Enum.Parse<Method>(Get(SharedOptions.Method) ?? "auto", ignoreCase: true),
        Tolerance = Get(SharedOptions.Tolerance),
        Phases = (int?)Get(SharedOptions.Phases),
        Step = Get(SharedOptions.Step),
        Seed = Get(SharedOptions.Seed) ?? 1,
        Runs = Get(SharedOptions.Runs),
        Verify = Get(SharedOptions.Verify),
        Threads = (int?)Get(SharedOptions.Threads),
        MaxStates = Get(SharedOptions.MaxStates),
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

    /// <summary>Fails now, before hours of work, if a file cannot be written or is the command's own input.</summary>
    public void CheckTarget(string path)
    {
        AtomicFile.CheckWritable(path);
        foreach (Argument<string> argument in parsed.CommandResult.Command.Arguments.OfType<Argument<string>>())
        {
            if (File.Exists(Get(argument)) && Path.GetFullPath(Get(argument)) == Path.GetFullPath(path))
            {
                throw new ModelException($"cannot write '{path}': it is the input; choose another name");
            }
        }
    }

    /// <summary>The file that an option names for writing, checked as by <see cref="CheckTarget"/>; null if it was not given.</summary>
    public string? Target(Option<string?> option)
    {
        string? path = Get(option);
        if (path is not null)
        {
            CheckTarget(path);
        }

        return path;
    }

    /// <summary>Reads MODEL with <c>--set</c> and <c>--measure</c>, and shows its warnings. A command that solves always gets some measures.</summary>
    /// <param name="extraMeasures">Measures that the command needs, in place of those of <c>--measure</c>.</param>
    public Model LoadModel(IEnumerable<string>? extraMeasures = null)
    {
        string path = Get(SharedOptions.ModelPath);
        string[] measures = [.. extraMeasures ?? Get(SharedOptions.Measure) ?? []];
        var settings = new BindSettings(Timings, [.. (Get(SharedOptions.Set) ?? []).Select(Assignment)], measures.Length > 0 ? [.. measures] : null);
        var model = ModelFile.Load(path, Get(SharedOptions.Net), settings, Terminal.Cancellation);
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
        ClearStatus();
        if (Get(SharedOptions.OutputPath) is { } path)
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

    public void Dispose() => status?.Dispose();

    private static (string Name, string Value) Assignment(string text) => text.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value]
        ? (name, value)
        : throw new ModelException($"--set needs NAME=VALUE, not '{text}'");
}
