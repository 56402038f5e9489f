using System.Reflection.Emit;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>
/// Runs the steps from ≤ k &lt; to of a loop, on one block of examples. Step k is step origin + k since t = 0.
/// </summary>
internal delegate void CompiledLoop(nint block, nint thread, nint from, nint to, long origin);

/// <summary>
/// Writes a kernel's loops, addresses, loads and stores as IL. The channels' addresses are constants in it.
/// </summary>
internal sealed class KernelWriter
{
    private const int Lanes = LaneArray.Lanes;

    private readonly DynamicMethod method = new(
        "Kernel",
        null,
        [typeof(object), typeof(nint), typeof(nint), typeof(nint), typeof(nint), typeof(long)],
        typeof(KernelWriter))
    { InitLocals = false };

    private readonly Workspace workspace;
    private readonly Dictionary<Channel, LocalBuilder> starts = [];

    // A state that passes from step to step through memory would wait for each store. Where one vector covers the
    // block it stays in a register. Narrower vectors hide the wait behind the block's other lanes.
    private readonly Dictionary<Channel, LocalBuilder> registers = [];
    private readonly LocalBuilder step;
    private readonly LocalBuilder lane;
    private readonly LocalBuilder element;

    public KernelWriter(Workspace workspace)
    {
        this.workspace = workspace;
        Calls = VectorCalls.For(workspace.Workers.Width);
        IL = method.GetILGenerator();
        step = IL.DeclareLocal(typeof(nint));
        lane = IL.DeclareLocal(typeof(nint));
        element = IL.DeclareLocal(typeof(nint));
    }

    public ILGenerator IL { get; }

    public VectorCalls Calls { get; }

    /// <summary>Which of several interleaved steps is being written.</summary>
    public int StepOffset { get; set; }

    private bool CoversBlock => Calls.Count == Lanes;

    /// <summary>
    /// Runs the interleaved body, if there is one, while enough steps are left, and then the body of one step.
    /// </summary>
    public CompiledLoop Compile(IEnumerable<Channel> channels, bool backward, Action? interleaved, Action body)
    {
        foreach (var channel in channels.Distinct())
        {
            Locate(channel);
        }

        IL.Emit(OpCodes.Ldarg_S, (byte)(backward ? 4 : 3));
        IL.Emit(OpCodes.Stloc, step);
        if (interleaved is not null)
        {
            Advance(Interleaving.Steps, backward, interleaved);
        }

        Advance(1, backward, body);
        foreach (var (channel, register) in registers)
        {
            IL.Emit(OpCodes.Ldloc, starts[channel]);
            IL.Emit(OpCodes.Ldloc, register);
            IL.Emit(OpCodes.Stobj, Calls.Vector);
        }

        // As the delegate's target, the workspace lives as long as the code that points into it.
        IL.Emit(OpCodes.Ret);
        return method.CreateDelegate<CompiledLoop>(workspace);
    }

    public void ForEachVector(Action body)
    {
        if (CoversBlock)
        {
            body();
        }
        else
        {
            Repeat(lane, Lanes, Calls.Count, body);
        }
    }

    public void ForEachElement(int length, Action body) => Repeat(element, length, 1, body);

    public void PushStep()
    {
        IL.Emit(OpCodes.Ldloc, step);
        AddInteger(StepOffset);
        IL.Emit(OpCodes.Conv_I8);
        IL.Emit(OpCodes.Ldarg_S, (byte)5);
        IL.Emit(OpCodes.Add);
        IL.Emit(OpCodes.Conv_R4);
        IL.Emit(OpCodes.Call, Calls.Broadcast);
    }

    public void PushConstant(double value)
    {
        IL.Emit(OpCodes.Ldc_R4, (float)value);
        IL.Emit(OpCodes.Call, Calls.Broadcast);
    }

    public void Push(Access access)
    {
        if (registers.TryGetValue(access.Channel, out var register))
        {
            IL.Emit(OpCodes.Ldloc, register);
            return;
        }

        PushElement(access);
        if (access.Channel.HasLanes)
        {
            IL.Emit(OpCodes.Ldobj, Calls.Vector);
        }
        else
        {
            IL.Emit(OpCodes.Ldind_R4);
            IL.Emit(OpCodes.Call, Calls.Broadcast);
        }
    }

    public void Store(Store store, Action pushValue)
    {
        if (registers.TryGetValue(store.Target.Channel, out var register))
        {
            pushValue();
            IL.Emit(OpCodes.Stloc, register);
            return;
        }

        PushElement(store.Target);
        pushValue();
        if (!store.Target.Channel.HasLanes)
        {
            IL.Emit(OpCodes.Call, Calls.Total);
            PushElement(store.Target);
            IL.Emit(OpCodes.Ldind_R4);
            IL.Emit(OpCodes.Add);
            IL.Emit(OpCodes.Stind_R4);
            return;
        }

        if (store.Adds)
        {
            Push(store.Target);
            IL.Emit(OpCodes.Call, Calls["Add"]);
        }

        IL.Emit(OpCodes.Stobj, Calls.Vector);
    }

    /// <summary>Adds the sums over the lanes of four vectors to the numbers of four consecutive steps.</summary>
    public void AddFourSums(Access target, Action pushValues)
    {
        PushElement(target);
        pushValues();
        IL.Emit(OpCodes.Call, Calls.FourTotals);
    }

    public void Apply(MatrixSegment segment)
    {
        PushRow(segment.Matrix);
        PushRow(segment.X);
        PushRow(segment.Y);
        IL.Emit(OpCodes.Ldc_I4, segment.Matrix.Channel.Shape.Rows);
        IL.Emit(OpCodes.Ldc_I4, segment.Matrix.Channel.Shape.Columns);
        IL.Emit(OpCodes.Ldc_I4, (int)segment.Action);
        IL.Emit(OpCodes.Ldc_I4, (int)workspace.Workers.Width);
        IL.Emit(OpCodes.Call, VectorCalls.Matrix);
    }

    public void Apply(ShiftSegment segment)
    {
        PushRow(segment.X);
        PushRow(segment.Y);
        IL.Emit(OpCodes.Ldc_I4, segment.X.Channel.Shape.Size);
        IL.Emit(OpCodes.Ldc_I4, segment.Places);
        IL.Emit(OpCodes.Ldc_I4, segment.Wraps ? 1 : 0);
        IL.Emit(OpCodes.Call, VectorCalls.Shift);
    }

    private static long ElementBytes(Channel channel) => sizeof(float) * (channel.HasLanes ? Lanes : 1);

    private unsafe void Locate(Channel channel)
    {
        var location = workspace[channel];
        PushInteger((long)(location.Array.Pointer + location.Start));
        IL.Emit(OpCodes.Ldarg_1);
        AddScaled(location.BlockStride * (long)sizeof(float));
        IL.Emit(OpCodes.Ldarg_2);
        AddScaled(location.ThreadStride * (long)sizeof(float));
        IL.Emit(OpCodes.Stloc, starts[channel] = IL.DeclareLocal(typeof(nint)));
        if (CoversBlock && channel is { Kind: Kind.Carried, Shape.IsScalar: true })
        {
            IL.Emit(OpCodes.Ldloc, starts[channel]);
            IL.Emit(OpCodes.Ldobj, Calls.Vector);
            IL.Emit(OpCodes.Stloc, registers[channel] = IL.DeclareLocal(Calls.Vector));
        }
    }

    // Takes so many steps at a time while that many are left. The counter holds the earliest of them.
    private void Advance(int steps, bool backward, Action body)
    {
        var (top, test) = (IL.DefineLabel(), IL.DefineLabel());
        IL.Emit(OpCodes.Br, test);
        IL.MarkLabel(top);
        Increase(step, backward ? -steps : 0);
        body();
        Increase(step, backward ? 0 : steps);
        IL.MarkLabel(test);
        IL.Emit(OpCodes.Ldloc, step);
        AddInteger(backward ? -steps : steps);
        IL.Emit(OpCodes.Ldarg_S, (byte)(backward ? 3 : 4));
        IL.Emit(backward ? OpCodes.Bge : OpCodes.Ble, top);
    }

    private void Repeat(LocalBuilder counter, int end, int stride, Action body)
    {
        var top = IL.DefineLabel();
        PushInteger(0);
        IL.Emit(OpCodes.Stloc, counter);
        IL.MarkLabel(top);
        body();
        Increase(counter, stride);
        IL.Emit(OpCodes.Ldloc, counter);
        PushInteger(end);
        IL.Emit(OpCodes.Blt, top);
    }

    private void Increase(LocalBuilder counter, int amount)
    {
        IL.Emit(OpCodes.Ldloc, counter);
        AddInteger(amount);
        IL.Emit(OpCodes.Stloc, counter);
    }

    private void PushRow(Access access)
    {
        var channel = access.Channel;
        IL.Emit(OpCodes.Ldloc, starts[channel]);
        if (channel.Steps == 0)
        {
            return;
        }

        var rowBytes = channel.Shape.Size * ElementBytes(channel);
        var shift = access.Shift + ((long)StepOffset * access.Rate) - channel.First;
        IL.Emit(OpCodes.Ldloc, step);
        if (channel.Hold == 1)
        {
            AddScaled(access.Rate * rowBytes);
            AddInteger(shift * rowBytes);
            return;
        }

        PushInteger(access.Rate);
        IL.Emit(OpCodes.Mul);
        AddInteger(shift);
        PushInteger(channel.Hold);
        IL.Emit(OpCodes.Div_Un);
        AddScaled(rowBytes);
    }

    private void PushElement(Access access)
    {
        PushRow(access);
        if (!access.Channel.Shape.IsScalar)
        {
            IL.Emit(OpCodes.Ldloc, element);
            AddScaled(ElementBytes(access.Channel));
        }

        if (access.Channel.HasLanes && !CoversBlock)
        {
            IL.Emit(OpCodes.Ldloc, lane);
            AddScaled(sizeof(float));
        }
    }

    // (a, b) → a + b·factor
    private void AddScaled(long factor)
    {
        PushInteger(factor);
        IL.Emit(OpCodes.Mul);
        IL.Emit(OpCodes.Add);
    }

    private void AddInteger(long value)
    {
        PushInteger(value);
        IL.Emit(OpCodes.Add);
    }

    private void PushInteger(long value)
    {
        IL.Emit(OpCodes.Ldc_I8, value);
        IL.Emit(OpCodes.Conv_I);
    }
}
