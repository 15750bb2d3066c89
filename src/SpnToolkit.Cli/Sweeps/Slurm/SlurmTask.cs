using SpnToolkit.Studies.Sweeps;

namespace SpnToolkit.Cli.Sweeps.Slurm;

/// <summary>One try at some points, on one node.</summary>
/// <param name="Number">Names its files; never used twice.</param>
/// <param name="Points">The points that it is to solve.</param>
/// <param name="Rows">The file that it writes them to.</param>
/// <param name="Fruitless">How many tries at these points ended, one after another, without a row.</param>
internal sealed record SlurmTask(int Number, int[] Points, SavedSweep Rows, int Fruitless)
{
    public List<SweepRow> ReadNewRows()
    {
        // A network file system shows what another node wrote only to a reader that opens the file anew.
        try
        {
            using var file = new FileStream(Rows.Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            return Rows.ReadNew(file);
        }
        catch (IOException)
        {
            return [];
        }
    }
}
