return {check_view=function() end}
