using System.Text.Json;
using Microsoft.Playwright;
using SpnToolkit.Reports;
using SpnToolkit.Reports.Drawings;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Pictures;

/// <summary>Opens one report, from a file, in the system's Chromium.</summary>
public sealed class BrowserTests : IDisposable
{
    private const string FileName = "<img src=x onerror=alert(1)>&amp;.spn";

    private const string Text = """
        // </p><script>document.title = 'run'</script> <img src=x onerror="alert(1)"> &lt; "quoted"
        /* </code></pre></style><iframe src=x></iframe> */
        param horizon = 2, mending = 3, a_parameter_with_a_name_that_is_far_too_long_for_the_screen_of_any_telephone = [1/3, 2/3, 1/7, 2/7, 3/7, 4/7]
        place up = 1, WWW_mmm_Größe_очередь
        transition fail ~ exp(1) : up -> WWW_mmm_Größe_очередь when #up<2 && #up>0
        transition mend ~ exp(mending) : WWW_mmm_Größe_очередь -> up
        measure availability = steady(#up)
        measure a_measure_with_a_name_that_is_far_too_long_for_the_screen_of_any_telephone = accumulated(horizon, #up<1)
        """;

    private readonly List<string> requests = [], complaints = [];
    private readonly TemporaryFolder folder = new();
    private IPlaywright? playwright;
    private IBrowser? browser;
    private IPage page = null!;
    private Report report = null!;

    [OneTimeSetUp]
    public async Task Open()
    {
        string? chromium = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(directory => new[] { "chromium", "chromium-browser" }.Select(name => Path.Combine(directory, name))).FirstOrDefault(File.Exists);
        if (chromium is null)
        {
            Assert.That(Environment.GetEnvironmentVariable("SPN_REQUIRE_TOOLS"), Is.Not.EqualTo("1"), "there is no chromium on the path");
            Assert.Ignore("needs Chromium: there is no chromium on the path");
        }

        report = Report.Create(
            Model.Parse(Text, FileName),
            new ReportOptions { Grid = new SweepGrid().Vary("mending", -1, 1, 2, 4), TimeForCurves = TimeSpan.MaxValue });
        report.Save(folder.PathOf("report.html"));

        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        page = await browser.NewPageAsync(new() { Offline = true });
        page.Request += (_, request) => requests.Add(request.Url);
        page.Console += (_, message) => complaints.Add(message.Text);
        page.PageError += (_, error) => complaints.Add(error);
        await page.GotoAsync(new Uri(folder.PathOf("report.html")).AbsoluteUri);
        await page.ClickAsync("#sweep summary");
    }

    [OneTimeTearDown]
    public async Task Close()
    {
        if (browser is not null)
        {
            await browser.DisposeAsync();
        }

        playwright?.Dispose();
    }

    public void Dispose() => folder.Dispose();

    [Test]
    public void Page_LoadsNothingElseAndLogsNothing()
    {
        Assert.That(requests, Has.Count.EqualTo(1).And.All.EndsWith("/report.html"));
        Assert.That(complaints, Is.Empty);
    }

    [Test]
    public async Task Page_UsersText_StaysText()
    {
        using (Assert.EnterMultipleScope())
        {
            Assert.That(await page.TitleAsync(), Is.EqualTo(FileName));
            Assert.That(await page.InnerTextAsync("h1"), Is.EqualTo(FileName));
            Assert.That(await page.InnerTextAsync("header p"), Is.EqualTo(Text.Split('\n')[0][3..]));
            Assert.That(await page.TextContentAsync("#model pre"), Is.EqualTo(Text));
            Assert.That(await page.Locator("script, img, iframe").CountAsync(), Is.Zero);
        }
    }

    [Test]
    public async Task Page_ShowsTheResultsAndEveryPicture()
    {
        Estimate availability = report.Solution!["availability"];
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                await page.Locator("#results .value").First.InnerTextAsync(),
                Does.StartWith("0.7500000").And.EqualTo(availability.ToString().Split(' ')[0]));
            Assert.That(await page.EvaluateAsync<bool>("[...document.querySelectorAll('nav a')].every(link => document.querySelector(link.hash))"));
            foreach (string section in (string[])["net", "sweep", "time", "limits", "states"])
            {
                Assert.That((await page.Locator($"#{section} svg").First.BoundingBoxAsync())!.Height, Is.GreaterThan(80), section);
            }
        }
    }

    [TestCase(320)]
    [TestCase(390)]
    [TestCase(768)]
    [TestCase(1400)]
    public async Task Page_AtAnyWidth_DoesNotOverflow(int width)
    {
        await page.SetViewportSizeAsync(width, 800);
        Assert.That(await page.EvaluateAsync<int>("document.documentElement.scrollWidth"), Is.LessThanOrEqualTo(width));
        Assert.That(
            await page.EvaluateAsync<double>("Math.max(...[...document.querySelectorAll('#results .error, svg')].map(e => e.getBoundingClientRect().right))"),
            Is.LessThanOrEqualTo(width));
    }

    // The tests of collisions rest on these widths.
    [Test]
    public async Task Drawing_TextInARealFont_IsNoWiderThanTheRoomKeptForIt()
    {
        await page.SetViewportSizeAsync(1400, 800);
        JsonElement texts = await page.EvaluateAsync<JsonElement>(
            "[...document.querySelectorAll('#net text, #states text')].map(e => [e.textContent, +e.getAttribute('font-size'), e.getComputedTextLength()])");
        Assert.That(texts.GetArrayLength(), Is.GreaterThan(8));
        foreach (JsonElement text in texts.EnumerateArray())
        {
            Assert.That(text[2].GetDouble(), Is.InRange(1, TextBlock.WidthOf(text[0].GetString()!, text[1].GetSingle()) + 2), text[0].GetString());
        }
    }
}
