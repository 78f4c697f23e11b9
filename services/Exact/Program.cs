using Rumbo.Exact.Isolation;
using Rumbo.Hosting.Serving;

return args is [Worker.Flag] ? Worker.Run() : await RumboHost.RunAsync(args, new Rumbo.Exact.ExactService());
