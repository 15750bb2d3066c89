namespace SpnToolkit.Benchmarks.Peers;

/// <summary>GreatSPN's DSPN-Tool, in the bin folder of GREATSPN_INSTALLDIR. It reads our own export of a model.</summary>
internal static class DspnTool
{
    private static readonly string? Home = Bench.Setting("GREATSPN_INSTALLDIR");

    /// <summary>Null if DSPN-Tool is absent.</summary>
    public static Run? Analyse(Bench bench, string model, string setting, string options)
    {
        if (Home is null)
        {
            return null;
        }

        bench.Spn("convert", model, "--set", setting, "--measure", "free_cards", "--to", "greatspn", "--output", "export.net");
        return Run.Typical(bench.Folder, [Path.Combine(Home, "bin", "DSPN-Tool"), "-load", "export", .. options.Split(' ')]);
    }
}
