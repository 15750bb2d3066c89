using SpnToolkit.Reports.Drawings;
using SpnToolkit.Reports.Drawings.Layout;

namespace SpnToolkit.Tests.Pictures;

internal sealed class ModuleDrawingTests
{
    private const string Racks = """
        module Server(mttf) {
          place up = 1, down
          transition fail ~ exp(mean = mttf) : up -> down
          transition fix ~ exp(1) : down + crew -> up + crew
        }
        module Rack { part switch = Server(9000), server[300] = Server(700) }
        module Lamp { place on = 1, spare  transition burn ~ det(5) : on -> }
        place crew = 1
        part rack[4] = Rack, lamp = Lamp
        transition blackout ~ exp(1e-5) : sum(r in rack, all r.switch.up) -> sum(r in rack, #r.switch.up * r.switch.down)
        """;

    [Test]
    public void EachModule_IsDrawnOnceInABoxWithItsCount()
    {
        var layout = new FigureLayout(NetFigure.Of(Model.Parse(Racks).Net, "racks", Work.Default), Work.Default);
        Assert.That(layout.Boxes.Select(box => box.Title), Is.EqualTo(["Server × 1,204: rack[].switch, rack[].server", "Lamp × 1: lamp"]));
        Assert.That(layout.Figure.Note, Does.Contain("Rack × 4"));
        Assert.That(
            layout.Figure.Nodes.Select(node => (node.Box, node.Text.Heading, node.IsRepeated)),
            Is.EquivalentTo(new[]
            {
                (0, "crew", false), (0, "blackout", false), (0, "rack[].switch.up", true), (0, "rack[].switch.down", true),
                (1, "up", false), (1, "down", false), (1, "fail", false), (1, "fix", false), (1, "crew", true),
                (2, "on", false), (2, "spare", false), (2, "burn", false),
            }));
        foreach (var (node, body, _, _) in layout.Nodes)
        {
            Assert.That(layout.Boxes.Select(box => box.Outline.Union(body).Size == box.Outline.Size), Is.EqualTo([node.Box == 1, node.Box == 2]), node.Text.Heading);
        }
    }
}
