namespace SpnToolkit.Reports.Pages;

/// <summary>The report's style sheet: light, dark, narrow and printed. Pictures keep their white ground in all four.</summary>
internal static class PageStyle
{
    public const string Css = """
        :root { color-scheme: light dark; --page: #f4f6f9; --card: #fff; --ink: #1c2430; --grey: #56616f;
          --line: #dfe4ea; --accent: #1769aa; --warn: #b8431f; --tint: #fdf3ec; }
        @media screen and (prefers-color-scheme: dark) {
          :root { --page: #12161c; --card: #1b212a; --ink: #e5e9ef; --grey: #9ba6b4; --line: #303946; --accent: #74b6ee; --warn: #f0a07c; --tint: #33261f; }
        }
        * { box-sizing: border-box; }
        body { max-width: 1280px; margin: 0 auto; padding: 2rem 1.25rem; background: var(--page); color: var(--ink); overflow-wrap: anywhere;
          font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Helvetica, Arial, sans-serif; }
        h1 { margin: 0; font-size: 1.8rem; line-height: 1.2; }
        h2 { margin: 0 0 .75rem; font-size: 1.15rem; }
        h3 { margin: 1.25rem 0 .4rem; font-size: .95rem; }
        p { max-width: 60rem; margin: .5rem 0; }
        nav { display: flex; flex-wrap: wrap; gap: .2rem 1.1rem; margin: .9rem 0 1.25rem; }
        a, summary { color: var(--accent); text-decoration: none; cursor: pointer; }
        a:hover { text-decoration: underline; }
        main { display: flex; flex-wrap: wrap; gap: 1rem; margin-bottom: 1rem; }
        #method, #parameters { flex-basis: 28rem; }
        #parameters th, #parameters td { padding-block: .15rem; }
        section { flex: 1 1 100%; min-width: 0; padding: 1.25rem 1.5rem; background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
        header p, footer, figcaption, dt, th, small, .aside, .comment { color: var(--grey); }
        footer, figcaption, small, .aside { font-size: .87rem; }
        small { display: block; }
        code, pre { font: .85rem/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
        pre { margin: 0; white-space: pre-wrap; tab-size: 4; }
        .keyword { color: var(--accent); font-weight: 600; }
        .problem { max-width: none; margin: .5rem 0; padding: .5rem .8rem; background: var(--tint); border-left: 3px solid var(--warn); border-radius: 3px; }
        strong { color: var(--warn); }
        dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .35rem 1.5rem; margin: 0; }
        dd { margin: 0; }
        ul { margin: 0; padding-left: 1.2rem; }
        .scroll { max-width: 100%; overflow-x: auto; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th { font-size: .8rem; font-weight: 600; }
        th, td { padding: .35rem 1.75rem .35rem 0; text-align: left; vertical-align: baseline;
          border-bottom: 1px solid var(--line); overflow-wrap: break-word; }
        th:last-child, td:last-child { padding-right: 0; }
        tbody tr:last-child td { border-bottom: 0; }
        .results { width: 100%; }
        .results td:first-child { overflow-wrap: anywhere; min-width: 7rem; }
        .results small { max-width: 40rem; }
        .value { font-size: 1.1rem; font-weight: 600; white-space: nowrap; }
        .error, .sweep td { white-space: nowrap; }
        .columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 560px), 1fr)); gap: 1rem 1.5rem; align-items: start; }
        figure { min-width: 0; margin: 0; }
        figcaption { max-width: 60rem; margin-top: .5rem; }
        svg { display: block; max-width: 100%; height: auto; border-radius: 6px; }
        .picture, .large { background: #fff; border-radius: 6px; }
        figure svg { margin: 0 auto; }
        .large { max-height: 85vh; overflow: auto; border: 1px solid var(--line); }
        .large svg { max-width: none; zoom: .75; }
        details { margin-top: .75rem; }
        @media (max-width: 600px) {
          body { padding: 1rem .5rem; }
          section { padding: 1rem .75rem; }
          h1 { font-size: 1.4rem; }
          dl { display: block; }
          dd { margin-bottom: .5rem; }
          th, td { padding-right: .7rem; }
          .results, .results thead, .results tbody { display: block; }
          .results tr { display: flex; flex-wrap: wrap; align-items: baseline; padding: .4rem 0; border-bottom: 1px solid var(--line); }
          .results th, .results td { padding-block: 0; border: 0; }
          .results td:first-child, .results td:nth-child(4) { flex-basis: 100%; }
          .results td:nth-child(4)::before { content: "simulated: "; color: var(--grey); }
        }
        @media print {
          body { padding: 0; background: none; }
          nav { display: none; }
          main { display: block; }
          section { padding: .5rem 0; border: 0; }
          figure, tr { break-inside: avoid; }
          h2, h3 { break-after: avoid; }
          .large { max-height: none; }
          .large svg { max-width: 100%; zoom: 1; }
        }
        """;
}
