using SpnToolkit.Nets;
using SpnToolkit.Reductions.Independence;

namespace SpnToolkit.Analysis.Independence;

/// <summary>Some parts, and the model that stands for them.</summary>
internal sealed record Subsystem(Subnet Subnet, LocalModel Model)
{
    public Question Ask(Query query) => new(Model, Subnet.Local(query));
}

/// <summary>A measure of a model, in its numbering.</summary>
internal sealed record Question(LocalModel Model, Expr Value);

/// <summary>A net as its independent parts, with one model for all that are alike.</summary>
internal sealed class PartSystem
{
    private readonly SolveContext context;
    private readonly Dictionary<object, LocalModel> models = [];
    private readonly Dictionary<ValueList<int>, Subsystem> joints = [];

    /// <summary>Explores every part, read or not, so that no fault is hidden.</summary>
    /// <exception cref="ModelException">A fault shows in some marking.</exception>
    public PartSystem(Components components, SolveContext context)
    {
        (Components, this.context) = (components, context);
        Parts = [.. Enumerable.Range(0, components.Count).Select(part => Create([part]))];
        Models = [.. Parts.Select(part => part.Model).Distinct()];
        Array.ForEach(Models, model => _ = model.Space);
    }

    public Components Components { get; }

    public Subsystem[] Parts { get; }

    /// <summary>The models of the single parts.</summary>
    public LocalModel[] Models { get; }

    /// <summary>The joint net of some parts; of the smallest part if none is named.</summary>
    public Subsystem JointOf(IEnumerable<int> parts) => (ValueList<int>)[.. parts.Distinct().Order()] switch
    {
        [] => Parts.MinBy(part => (part.Model.HasClocks, part.Model.Space?.Graph.Count ?? int.MaxValue))!,
        [var only] => Parts[only],
        var several => joints.TryGetValue(several, out Subsystem? known) ? known : joints[several] = Create(several),
    };

    /// <summary>The markings of the joint net of some parts, infinite if unknown, and how many of the parts have clocks.</summary>
    public (double Markings, int Clocked) SizeOf(IEnumerable<int> parts) => parts.Select(part => Parts[part].Model)
        .Aggregate((Markings: 1.0, Clocked: 0), (size, model) => (size.Markings * (model.Space?.Graph.Count ?? double.PositiveInfinity), size.Clocked + (model.HasClocks ? 1 : 0)));

    /// <param name="vanishingPart">The part whose expressions are read in vanishing markings; -1 if none.</param>
    public IPartViews Views(int vanishingPart = -1) => new PartViews(this, vanishingPart);

    private Subsystem Create(ValueList<int> parts)
    {
        context.Work.Check();
        var subnet = new Subnet(Components, parts);
        object shape = subnet.Shape();
        if (models.TryGetValue(shape, out LocalModel? model))
        {
            model.Instances.Add(subnet);
        }

        return new Subsystem(subnet, model ?? (models[shape] = new LocalModel(subnet, context)));
    }

    private sealed class PartViews(PartSystem system, int vanishingPart) : IPartViews
    {
        public Components Components => system.Components;

        public Expr Local(int part, Expr expr) => system.Parts[part].Subnet.Local(expr);

        public LocalOutcomes? OutcomesOf(int part, IReadOnlyList<Expr> expressions) =>
            system.Parts[part].Model.OutcomesOf([.. expressions.Select(expr => Local(part, expr))], part == vanishingPart);
    }
}
