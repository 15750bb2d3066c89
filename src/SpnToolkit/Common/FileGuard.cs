namespace SpnToolkit;

/// <summary>
/// Keeps a piece of work from writing over a file that it reads, and from giving one file to two outputs. <see cref="TextFile"/> and
/// <see cref="AtomicFile"/> report to it, so no reader or writer can forget to. It covers the thread that made it and those that this starts.
/// </summary>
internal sealed class FileGuard : IDisposable
{
    private static readonly AsyncLocal<FileGuard?> InForce = new();

    private readonly FileGuard? outer = InForce.Value;
    private readonly Lock gate = new();
    private readonly HashSet<string> inputs = [];
    private readonly List<(string Path, string Use)> outputs = [];

    public FileGuard() => InForce.Value = this;

    /// <summary>Notes an input, and refuses it if it is meant to be written.</summary>
    public static void Reading(string path, SourceLocation? namedAt = null)
    {
        if (InForce.Value is not { } guard || !File.Exists(path))
        {
            return;
        }

        lock (guard.gate)
        {
            guard.inputs.Add(path);
            if (guard.outputs.Find(output => FileIdentity.AreSame(output.Path, path)).Path is { } target)
            {
                throw IsInput(target, path, namedAt);
            }
        }
    }

    /// <summary>Refuses a file that was read.</summary>
    public static void Writing(string path)
    {
        if (InForce.Value is not { } guard)
        {
            return;
        }

        lock (guard.gate)
        {
            if (guard.inputs.FirstOrDefault(input => FileIdentity.AreSame(input, path)) is { } same)
            {
                throw IsInput(path, same, null);
            }
        }
    }

    /// <summary>Announces an output, so that a clash shows before hours of work. The same path may be announced again for the same use.</summary>
    /// <param name="path">The file.</param>
    /// <param name="use">What it is for, as a message names it.</param>
    public void Reserve(string path, string use)
    {
        AtomicFile.CheckWritable(path);
        Writing(path);
        lock (gate)
        {
            if (outputs.Find(output => output != (path, use) && FileIdentity.AreSame(output.Path, path)) is ({ } other, var otherUse))
            {
                string alias = other == path ? "" : $", as '{other}'";
                throw new ModelException($"cannot write '{path}' for {use}: the command uses that file for something else ({otherUse}{alias}); choose another name");
            }

            outputs.Add((path, use));
        }
    }

    public bool Knows(string path)
    {
        lock (gate)
        {
            return inputs.Concat(outputs.Select(output => output.Path)).Any(known => FileIdentity.AreSame(known, path));
        }
    }

    public void Dispose() => InForce.Value = outer;

    private static ModelException IsInput(string output, string input, SourceLocation? namedAt) =>
        new($"cannot write '{output}': it is {(output == input ? "the input" : $"the input '{input}'")}; choose another name", namedAt);
}
