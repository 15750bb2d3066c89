using System.Globalization;
using System.Text.RegularExpressions;
using SpnToolkit.Tests.Support;

namespace SpnToolkit.Tests.Docs;

/// <summary>The pages of the manual, and how what they show is compared with what is printed.</summary>
internal static class Manual
{
    public static IEnumerable<string> Pages =>
    [
        "README.md",
        .. Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)
            .Concat(Directory.GetDirectories(Repository.PathOf("src")).Select(project => Path.Combine(project, "README.md")))
            .Select(path => Path.GetRelativePath(Repository.Root, path)).Order(StringComparer.Ordinal),
    ];

    public static void AssertAlike(string printed, string shown, string source) =>
        Assert.That(WordsOf(printed), Is.EqualTo(WordsOf(shown)).Using<string>(AreAlike), $"{source} printed\n{printed}");

    // The errors, and the digits that they leave open, differ between processors.
    private static string[] WordsOf(string text) => Regex.Replace(text, @"± \S+", "").Split((char[])[' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private static bool AreAlike(string one, string other) => one == other
        || (double.TryParse(one, CultureInfo.InvariantCulture, out double first) && double.TryParse(other, CultureInfo.InvariantCulture, out double second)
            && Math.Abs(first - second) <= 1e-5 * Math.Abs(first));
}
