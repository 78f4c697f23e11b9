using Rumbo.Contracts;

namespace Rumbo.Hosting.Proving;

/// <summary>Writes a family's model. Each variable comes back as its number, and each row open for <see cref="Mip.Plus"/>.</summary>
/// <param name="named">Keep the names, which only a person needs.</param>
internal sealed class MipBuilder(bool named = false)
{
    public MipProblem Model { get; } = new();

    public int Binary(string name, double cost = 0) => Whole(name, 0, 1, cost);

    public int Whole(string name, double lower, double upper, double cost = 0) => Add(name, lower, upper, cost, integer: true);

    public int Real(string name, double lower, double upper, double cost = 0) => Add(name, lower, upper, cost, integer: false);

    public MipRow Exactly(string name, double value) => Between(name, value, value);

    public MipRow AtMost(string name, double most) => Between(name, double.NegativeInfinity, most);

    public MipRow AtLeast(string name, double least) => Between(name, least, double.PositiveInfinity);

    public MipRow Between(string name, double least, double most)
    {
        var row = new MipRow { Name = named ? name : "" };
        if (double.IsFinite(least)) row.Lower = least;
        if (double.IsFinite(most)) row.Upper = most;
        Model.Rows.Add(row);
        return row;
    }

    private int Add(string name, double lower, double upper, double cost, bool integer)
    {
        var variable = new MipVariable { Name = named ? name : "", Lower = lower, Cost = cost, Integer = integer };
        if (double.IsFinite(upper)) variable.Upper = upper;
        Model.Variables.Add(variable);
        return Model.Variables.Count - 1;
    }
}
