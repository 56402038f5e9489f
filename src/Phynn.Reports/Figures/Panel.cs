using System.Text;

namespace Phynn.Reports;

/// <summary>One pair of axes with what is drawn between them.</summary>
internal abstract class Panel(Axis x, Axis y)
{
    public Axis X => x;

    public Axis Y => y;

    /// <summary>The height between the axes, in a figure that is 440 wide.</summary>
    public double Height { get; init; } = 220;

    /// <summary>Whether the panel is only as wide as it is high.</summary>
    public bool Square { get; init; }

    /// <summary>The room that the panel needs to the right of its box.</summary>
    public virtual double RoomOnRight => 18;

    /// <summary>The share of the range that is left free around the data.</summary>
    public virtual double Margin => 0;

    /// <summary>Widens the extents to hold the data.</summary>
    public abstract void Measure(Extent horizontal, Extent vertical);

    /// <summary>Draws what stands above the box, from the top of this room, and returns its height.</summary>
    public virtual double DrawHeader(StringBuilder svg, Box room) => 0;

    /// <summary>Draws the data. Any id that they need starts with <paramref name="id"/>.</summary>
    public abstract void Draw(StringBuilder svg, Frame frame, string id);
}
