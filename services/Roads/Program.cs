using Rumbo.Hosting;
using Rumbo.Roads;

return await RumboHost.RunAsync(args, RoadsHost.Build);
