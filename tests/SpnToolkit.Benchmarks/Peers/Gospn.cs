using System.Runtime.InteropServices;
using System.Text;
using SpnToolkit.Nets;

namespace SpnToolkit.Benchmarks.Peers;

/// <summary>The gospn program that GOSPN names.</summary>
internal static class Gospn
{
    private static readonly string? Program = Bench.Setting("GOSPN");

    /// <summary>Simulates a net of constant rates and single arcs, and integrates the tokens of its first place. Null if gospn is absent.</summary>
    public static (Run Run, double Firings, double Mean)? Simulate(Bench bench, Net net, int time, int runs)
    {
        if (Program is null)
        {
            return null;
        }

        string settings = $$"""{"time": {{time}}, "firings": 0, "simulations": {{runs}}, "rewards": ["first"]}""";
        Run run = Run.Typical(bench.Folder, Program, "sim", "-i", bench.Write("gospn.spn", TextOf(net)), "-o", "gospn.mat", "-c", settings);
        byte[] results = File.ReadAllBytes(Path.Combine(bench.Folder, "gospn.mat"));
        return (run, Vector<int>(results, "count"u8, runs).Sum(), Vector<double>(results, "first_crwd"u8, runs).Average());
    }

    private static string TextOf(Net net)
    {
        var text = new StringBuilder();
        text.AppendJoin("", net.InitialMarking().Select((tokens, place) => $"place p{place} (init = {tokens})\n"));
        foreach (var (index, transition) in net.Transitions.Index())
        {
            text.AppendJoin("", [
                $"exp t{index} (rate = {((Constant)transition.Timing.Strength.Fold()).Value:0.0###########})\n",
                .. transition.Inputs.Select(arc => $"iarc p{arc.Place} to t{index}\n"),
                .. transition.Outputs.Select(arc => $"oarc t{index} to p{arc.Place}\n"),
            ]);
        }

        return text.Append("reward first #p0\n").ToString();
    }

    // In a MAT-file of level 5, a name is padded to eight bytes and followed by a tag of eight, then the numbers.
    private static T[] Vector<T>(ReadOnlySpan<byte> file, ReadOnlySpan<byte> name, int length)
        where T : struct => MemoryMarshal.Cast<byte, T>(file[(file.IndexOf(name) + ((name.Length + 7) / 8 * 8) + 8)..])[..length].ToArray();
}
