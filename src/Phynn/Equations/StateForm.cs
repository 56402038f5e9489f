namespace Phynn.Equations;

/// <summary>What a state of the equations is, and so which real, first-order states it is lowered to.</summary>
/// <param name="Name">As the equations have it.</param>
/// <param name="Order">That of its highest derivative. Each lower one is a state too: x, x', …</param>
/// <param name="Shape">A number or a vector.</param>
/// <param name="IsComplex">Whether each of those has two parts: x.re and x.im.</param>
internal sealed record StateForm(string Name, int Order, Shape Shape, bool IsComplex)
{
    /// <summary>The state and its derivatives below the highest.</summary>
    public List<string> Levels
    {
        get
        {
            var levels = new List<string>();
            while (levels.Count < Order)
            {
                levels.Add(Derivative(levels.Count));
            }

            return levels;
        }
    }

    public string Derivative(int order) => Name + new string('\'', order);
}
