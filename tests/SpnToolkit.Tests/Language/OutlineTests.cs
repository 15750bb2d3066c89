using SpnToolkit.Distributions;
using SpnToolkit.Language;
using SpnToolkit.Nets;

namespace SpnToolkit.Tests.Language;

public class OutlineTests
{
    [Test]
    public void Comments_DescribeTheirDeclarations()
    {
        Net net = Model.Parse("""
            // The model.
            param a = 1
            // Failures
            // an hour.
            param b = 2,
                  c = 3, // Hours.
                  d = 4
            // Far away.

            place p /* Up. */, q[2] /** Down. */
            module M {
              /* Its
               * queue. */
              place r
            }
            part x = M
            measure m = steady(#p) // Availability.
            """).Net;
        Assert.That(net.Parameters.Select(parameter => parameter.Description), Is.EqualTo(new[] { null, "Failures an hour.", "Hours.", null }));
        Assert.That(net.Places.Select(place => place.Description), Is.EqualTo(new[] { "Up.", "Down.", "Down.", "Its queue." }));
        Assert.That(net.Measures[0].Description, Is.EqualTo("Availability."));
    }

    [Test]
    public void Outline_KeepsWhatIsSoundAndBlamesOnlyTheFaults()
    {
        ModelOutline outline = Outline("""
            module M {
              place up = 1, down
              param rate = (1
              transition fail ~ exp(rate) : up -> down
              transition fix ~ exp(1) : dwon -> up
            }
            part m[2] = M
            """);
        Assert.That(outline.Diagnostics.Select(diagnostic => diagnostic.Location!.Line), Is.EqualTo(new[] { 3, 5 }));
        Assert.That(outline.Net!.Transitions.Select(transition => transition.Inputs.Count), Is.EqualTo(new[] { 1, 0, 1, 0 }));
        Assert.That(outline.Corrections.Select(correction => (correction.Word.Text, correction.Replacement)), Is.EqualTo(new[] { ("dwon", "down") }));
    }

    // The names marked with @ are one thing, and no other name is that thing.
    [TestCase("param @k = 1  module M(k) { let x = k }  module N { let x = @k }  part m = M(k = @k)")]
    [TestCase("param k = 1  module M(@k) { let x = @k }  part m = M(@k = k)  let y = m.@k")]
    [TestCase("module A { place @up }  module B(peer) { place up  let x = #peer.@up + #up }  module C(p) { part b = B(p) }  part a[2] = A, c = C(a[0])  let n = sum(s in a, #s.@up)")]
    [TestCase("place p  let @up = #p  measure up = steady(@up), cost = 1 - up + at(1, @up)")]
    [TestCase("place p  let up = #p  measure @up = steady(up), cost = 1 - @up  require @up > 0")]
    [TestCase("place i  for @i in 1..0 { transition t[@i] ~ exp(@i + sum(i in 0..@i, i)) : i -> }")]
    [TestCase("module @M { }  place M  part m = @M  let x = #M")]
    [TestCase("transition @t[0] ~ det(1) : -> resets @t[1]  transition @t[1] ~ cdf(t => t) : ->  measure m = throughput(@t[0])")]
    public void Names_KnowTheirOccurrences(string marked)
    {
        int[] starts = [.. marked.Index().Where(item => item.Item == '@').Select((item, before) => item.Index - before)];
        ModelOutline outline = Outline(marked.Replace("@", ""));
        foreach (int start in starts)
        {
            Assert.That(outline.Names.At(outline.Source.Main, start).Single().Occurrences.Select(word => word.Start), Is.EquivalentTo(starts));
        }
    }

    [Test]
    public void Names_OfferWhatIsInScope()
    {
        const string Text = "module M(a) { place p  let x = sum(i in 0..1, 7) }  module N { place q }  part n = N";
        ModelOutline outline = Outline(Text);
        NameDefinition[] visible = [.. outline.Names.VisibleAt(outline.Source.Main, Text.IndexOf('7'))];
        Assert.That(visible.Select(name => name.Name), Is.EqualTo(new[] { "i", "a", "p", "x", "n", "M", "N" }));
        Assert.That(visible[4].Members.Single().Name, Is.EqualTo("q"));
    }

    [Test]
    public void Outline_SurvivesEveryEditOfAModel()
    {
        const string Text = """
            module S(life, to = q) { place up = 1  /* a */ let ok = #up > 0  transition f ~ exp(mean = life) : up -> to  measure m = steady(ok) }
            module R { part s[2] = S(d[0][1])  for i in 0..1 { part t[i] = S(1, s[i].up) } }
            param d = [[1, 2]], e = 1 ~ uniform(0, 2)  place q  part r[2] = R // b
            transition z ~ det(e) : sum(x in r, all x.s[0].up) -> q  require min(x in r, x.t[1].m) > 0.5
            """;
        Assert.That(Outline(Text).Diagnostics, Is.Empty);
        var random = new Random(1);
        for (int i = 0; i < 1000; i++)
        {
            (int at, int from) = (random.Next(Text.Length - 8), random.Next(Text.Length - 8));
            string edited = i < Text.Length ? Text[..i] : Text.Remove(at, random.Next(4)).Insert(at, Text.Substring(from, random.Next(4)));
            if (Outline(edited).HasErrors)
            {
                Assert.Throws<ModelException>(() => Model.Parse(edited), edited);
            }
            else
            {
                Assert.DoesNotThrow(() => Model.Parse(edited), edited);
            }
        }
    }

    [Test]
    public void Resolver_ServesBuffersAndKeepsToItsFolder()
    {
        DirectoryInfo root = Directory.CreateTempSubdirectory();
        try
        {
            string folder = root.CreateSubdirectory("net").FullName, outside = root.CreateSubdirectory("net2").FullName;
            File.WriteAllText(Path.Combine(outside, "a.spn"), "place p");
            File.WriteAllText(Path.Combine(outside, "a.csv"), "x\n1\n");
            File.WriteAllText(Path.Combine(folder, "b.spn"), "place saved");
            Directory.CreateSymbolicLink(Path.Combine(folder, "link"), outside);
            var resolver = new FileResolver(new Dictionary<string, string> { [Path.Combine(folder, "b.spn")] = "place unsaved", [Path.Combine(folder, "new.csv")] = "x\n2\n5\n" }, folder);
            Assert.That(((GeneralTiming)Read("transition t ~ empirical(\"new.csv\", \"x\") : ->").Net!.Transitions[0].Timing).CreateDistribution().Mean, Is.EqualTo(3.5));
            Assert.That(Read("include \"./b.spn\"").Net!.Places.Single().Name, Is.EqualTo("unsaved"));
            foreach (string text in new[] { "include \"../net2/a.spn\"", "include \"link/a.spn\"", "transition t ~ empirical(\"link/a.csv\", \"x\") : ->" })
            {
                Assert.That(Read(text).Diagnostics.Single().Message, Does.Contain("outside the model's folder"));
            }

            ModelOutline Read(string text) => Outline(text, Path.Combine(folder, "main.spn"), resolver);
        }
        finally
        {
            root.Delete(recursive: true);
        }
    }

    private static ModelOutline Outline(string text, string path = "model.spn", FileResolver? resolver = null) =>
        ModelOutline.Of(ModelSource.Read(text, path, resolver), new BindSettings(TimingRegistry.Default, [], null));
}
