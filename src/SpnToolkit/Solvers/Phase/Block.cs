using System.Numerics;
using System.Runtime.CompilerServices;
using SpnToolkit.Numerics;

namespace SpnToolkit.Solvers.Phase;

/// <summary>The states of one marking: every combination of its clocks' phases, the last axis changing fastest. Its generator is a Kronecker sum.</summary>
internal sealed unsafe class Block
{
    public Block(PhaseAxis[] axes)
    {
        (Axes, Strides, Size) = (axes, new int[axes.Length], 1);
        for (int axis = axes.Length - 1; axis >= 0; axis--)
        {
            Strides[axis] = Size;
            Size *= axes[axis].Count;
        }

        Total = new Transfer(axes, _ => false, _ => null, spreads: false);
        Start = new Transfer(axes, _ => false, axis => axes[axis].Initial, spreads: true);
        Firing = [.. axes.Select((fired, index) => new Transfer(axes, _ => false, axis => axis == index ? fired.Exit : null, spreads: false))];
        FastestRate = axes.Sum(axis => axis.Leave.Max());
    }

    public PhaseAxis[] Axes { get; }

    public int[] Strides { get; }

    public int Size { get; }

    /// <summary>Sums the block.</summary>
    public Transfer Total { get; }

    /// <summary>Spreads a number over the block with every clock fresh.</summary>
    public Transfer Start { get; }

    /// <summary>Sums the flow through each clock's firing.</summary>
    public Transfer[] Firing { get; }

    /// <summary>The greatest rate at which phases change.</summary>
    public double FastestRate { get; }

    public int PhaseOf(int state, int axis) => state / Strides[axis] % Axes[axis].Count;

    /// <summary>Turns what enters each state into the time spent there. Phases only move forward, so one pass is exact.</summary>
    /// <param name="values">The block.</param>
    /// <param name="rate">The rate of leaving the marking by exponential firings.</param>
    public void Solve(double* values, double rate)
    {
        if (Axes.Length == 0)
        {
            *values /= rate;
        }
        else
        {
            Solve(0, values, rate);
        }
    }

    /// <summary>Sets <paramref name="to"/> to <paramref name="from"/> times (<paramref name="diagonal"/> I + <paramref name="scale"/> T), for the Kronecker sum T.</summary>
    public void Multiply(double* from, double* to, double diagonal, double scale)
    {
        if (Axes.Length == 0)
        {
            *to = *from * diagonal;
        }
        else
        {
            Multiply(0, from, to, diagonal, scale);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(int axis, double* values, double rate)
    {
        double[] leave = Axes[axis].Leave, forward = Axes[axis].Forward;
        if (axis == Axes.Length - 1)
        {
            double inflow = 0;
            for (int phase = 0; phase < leave.Length; phase++)
            {
                // The division is kept off the chain of dependent operations.
                double stay = 1 / (rate + leave[phase]), entering = values[phase] + inflow;
                values[phase] = entering * stay;
                inflow = entering * (stay * forward[phase]);
            }

            return;
        }

        int stride = Strides[axis];
        for (int phase = 0; phase < leave.Length; phase++, values += stride)
        {
            if (phase > 0 && forward[phase - 1] != 0)
            {
                Vectors.AddScaled(new Span<double>(values, stride), forward[phase - 1], new(values - stride, stride));
            }

            Solve(axis + 1, values, rate + leave[phase]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(int axis, double* from, double* to, double diagonal, double scale)
    {
        int count = Axes[axis].Count, stride = Strides[axis];
        fixed (double* leave = Axes[axis].Leave, forward = Axes[axis].Forward)
        {
            if (axis == Axes.Length - 1)
            {
                to[0] = from[0] * (diagonal - (scale * leave[0]));
                int i = 1;
                for (; i <= count - Vector<double>.Count; i += Vector<double>.Count)
                {
                    Vector<double> stays = new Vector<double>(diagonal) - (Vector.Load(leave + i) * scale);
                    ((Vector.Load(from + i) * stays) + (Vector.Load(from + i - 1) * (Vector.Load(forward + i - 1) * scale))).Store(to + i);
                }

                for (; i < count; i++)
                {
                    to[i] = (from[i] * (diagonal - (leave[i] * scale))) + (from[i - 1] * (forward[i - 1] * scale));
                }

                return;
            }

            for (int phase = 0; phase < count; phase++, from += stride, to += stride)
            {
                Multiply(axis + 1, from, to, diagonal - (scale * leave[phase]), scale);
                if (phase > 0 && forward[phase - 1] != 0)
                {
                    Vectors.AddScaled(new Span<double>(to, stride), scale * forward[phase - 1], new(from - stride, stride));
                }
            }
        }
    }
}
